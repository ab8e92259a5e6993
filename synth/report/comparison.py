"""A model beside its data: the errors, and which responses are worth a look."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from skrf import Network

from synth.arrays import Array
from synth.data.paths import Pair, pair_in, through_paths
from synth.data.survey import surveyed
from synth.errors import InputError
from synth.model import Model
from synth.report.plots.axes import is_wide, require
from synth.responses.components import Component, component_of, definition_of
from synth.responses.probes import (
    Probe,
    entry_probe,
    longest_delay,
    mode_probe,
    parts_of,
    strongest_paths,
    sweep_of,
)

Entry = tuple[int, int]  # row and column, from 0

MOST_ENTRIES = 4  # on one plot
_POINTS, _MOST_POINTS = 1200, 20_000


class Comparison:
    """`f` and `s` are the data's; with no data, `s` is None and `f` is a sweep of the model's band."""

    def __init__(
        self,
        model: Model,
        data: Network | None = None,
        entries: Sequence[Entry] | None = None,
        bit_rate: float | None = None,
    ):
        require(model, Model, "a plot of a fit")
        self.model, self.bit_rate = model, bit_rate
        self.data = None if data is None else _matching(data, model)
        self.f: Array = sweep_of(model) if self.data is None else self.data.f
        self.s: Array | None = None if self.data is None else self.data.s
        self.chosen = [] if entries is None else self.probes(_checked(entries, model.ports))

    @cached_property
    def grid(self) -> Array:
        """The samples and much between them, every resonance included: a model must behave there too."""
        f, resonant = self.f, self.model.poles.imag / (2 * np.pi)
        even = np.geomspace(f[f > 0][0], f[-1], _POINTS) if is_wide(f) else np.linspace(f[0], f[-1], _POINTS)
        echoes = np.linspace(f[0], f[-1], int(min(8 * longest_delay(self.model) * np.ptp(f), _MOST_POINTS)))
        return np.unique(np.concatenate([f, even, echoes, resonant[(resonant > f[0]) & (resonant < f[-1])]]))

    @cached_property
    def errors(self) -> Array:
        """|S_model − S_data| of every sample and entry."""
        if self.s is None:
            raise InputError("this view compares the model with its data; give the data too")
        parts = parts_of(self.model, np.arange(len(self.f)))
        return np.concatenate([abs(self.model.s(self.f[part]) - self.s[part]) for part in parts])

    @cached_property
    def counted(self) -> Array:
        """Which samples count in the figures of error: all but the wild ones that the fit left out."""
        cautions = self.model.origin.cautions if self.model.origin else ()
        if self.s is None or all(caution.topic != "wild samples" for caution in cautions):
            return np.ones(len(self.f), bool)
        return ~np.isin(self.f, surveyed(self.f, self.s, self.model.z0).wild)

    @cached_property
    def entry_rms(self) -> Array:
        return np.sqrt((self.errors**2).mean(axis=0, where=self.counted[:, None, None]))

    @property
    def rms(self) -> float:
        return float(np.sqrt((self.entry_rms**2).mean()))

    @cached_property
    def ranked(self) -> list[Entry]:
        """The entries, worst first; with no data, largest first. Of two that mirror each other, one."""
        score = abs(self.matrices).mean(axis=0) if self.s is None else self.entry_rms
        kept = np.ones(score.shape, bool)
        if self.model.reciprocal:  # an entry above the diagonal counts only if it outdoes its mirror image
            outdoes = np.triu(score > (2 if len(score) == 2 else 1.01) * score.T)
            kept = outdoes | np.tril(~outdoes.T | (len(score) == 2))
        rows, columns = np.nonzero(kept)
        order = np.argsort(-score[rows, columns], kind="stable")
        return list(zip(rows[order].tolist(), columns[order].tolist(), strict=True))

    @property
    def entries(self) -> list[Probe]:
        """Those to plot: the caller's, or all of a small matrix, or the first few of `ranked`."""
        return self.chosen or self.probes(sorted(self.ranked[:MOST_ENTRIES], key=lambda entry: entry[::-1]))

    @property
    def selection(self) -> str:
        """For a title: how `entries` were chosen, if some were left out."""
        if self.chosen or self.model.ports <= 2:
            return ""
        return f": the {MOST_ENTRIES} {'largest' if self.s is None else 'worst'} entries"

    @property
    def reflections(self) -> list[Probe]:
        return self.chosen or self.probes(sorted([(i, j) for i, j in self.ranked if i == j][:MOST_ENTRIES]))

    @cached_property
    def transmissions(self) -> list[Probe]:
        """The through paths, and then the strongest others."""
        return self.probes(strongest_paths(self.f, self.matrices)[:MOST_ENTRIES])

    @cached_property
    def goes_through(self) -> bool:
        return bool(through_paths(self.f, self.matrices))

    @cached_property
    def pair(self) -> Pair | None:
        return pair_in(self.f, self.matrices, self.model.z0)

    @cached_property
    def matrices(self) -> Array:
        """S at `f`: the data's, or else the model's."""
        return self.model.s(self.f) if self.s is None else self.s

    @cached_property
    def parts(self) -> tuple[Component, Component | None]:
        """The model on the `grid` and the data, each as one component."""
        definition, z0 = definition_of(self.matrices), self.model.z0
        sampled = None if self.s is None else component_of(definition, self.f, self.s, z0)
        return component_of(definition, self.grid, self.model.s(self.grid), z0), sampled

    def probes(self, entries: Sequence[Entry]) -> list[Probe]:
        return [entry_probe(row, column, self.model.z0) for row, column in entries]

    def modes(self, *names: str) -> list[Probe]:
        """The pair's responses with names such as "dd21"."""
        if self.pair is None:
            raise InputError("this view is for a 4-port that looks like a pair, and this does not")
        return [
            mode_probe(name[:2], int(name[2]) - 1, int(name[3]) - 1, self.pair, self.model.z0)
            for name in names
        ]


def _matching(data: Network, model: Model) -> Network:
    """`data` at rising frequencies, and in the model's references."""
    if not isinstance(data, Network):
        raise InputError(f"the data must be a Network, such as synth.read gives, not a {type(data).__name__}")
    if data.nports != model.ports or not len(data.f):
        raise InputError(f"the model is a {model.ports}-port, so it needs samples of a {model.ports}-port")
    if (data.z0 != model.z0).any():
        data = data.copy()
        data.renormalize(np.tile(model.z0, (len(data.f), 1)))
    return data if (np.diff(data.f) > 0).all() else data[np.unique(data.f, return_index=True)[1]]


def _checked(entries: Sequence[Entry], ports: int) -> list[Entry]:
    """The caller's entries, which count from 1."""
    pairs = np.array(entries, dtype=object)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not all(n in range(1, ports + 1) for n in pairs.flat):
        raise InputError(f"entries must be pairs of ports from 1 to {ports}, such as [(1, 1)]")
    return [(int(row) - 1, int(column) - 1) for row, column in pairs]
