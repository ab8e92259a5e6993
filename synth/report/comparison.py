"""A model beside its data: the errors, and which entries of S are worth a look."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from skrf import Network

from synth.arrays import Array
from synth.errors import InputError
from synth.model import Model
from synth.report.plots.axes import is_wide, require

Entry = tuple[int, int]  # row and column, from 0

MOST_ENTRIES = 4  # on one plot
_POINTS = 1200


class Comparison:
    """`f` and `s` are the data's; with no data, `s` is None and `f` is a sweep of the model's band."""

    def __init__(self, model: Model, data: Network | None = None, entries: Sequence[Entry] | None = None):
        require(model, Model, "a plot of a fit")
        self.model = model
        self.s: Array | None
        self.f, self.s = (_sweep(model), None) if data is None else _samples(data, model)
        self.chosen = None if entries is None else _checked(entries, model.ports)

    @cached_property
    def grid(self) -> Array:
        """The samples and much between them, every resonance included: a model must behave there too."""
        f, resonant = self.f, self.model.poles.imag / (2 * np.pi)
        even = np.geomspace(f[f > 0][0], f[-1], _POINTS) if is_wide(f) else np.linspace(f[0], f[-1], _POINTS)
        return np.unique(np.concatenate([f, even, resonant[(resonant > f[0]) & (resonant < f[-1])]]))

    @cached_property
    def errors(self) -> Array:
        """|S_model − S_data| of every sample and entry."""
        if self.s is None:
            raise InputError("this view compares the model with its data; give the data too")
        parts = parts_of(self.model, np.arange(len(self.f)))
        return np.concatenate([abs(self.model.s(self.f[part]) - self.s[part]) for part in parts])

    @cached_property
    def entry_rms(self) -> Array:
        return np.sqrt((self.errors**2).mean(axis=0))

    @property
    def rms(self) -> float:
        return float(np.sqrt((self.entry_rms**2).mean()))

    @cached_property
    def ranked(self) -> list[Entry]:
        """The entries, worst first; with no data, largest first. Of two that mirror each other, one."""
        return self._by(self._strength if self.s is None else self.entry_rms)

    @property
    def entries(self) -> list[Entry]:
        """Those to plot: the caller's, or all of a small matrix, or the first few of `ranked`."""
        return self.chosen or sorted(self.ranked[:MOST_ENTRIES], key=lambda entry: entry[::-1])

    @property
    def reflections(self) -> list[Entry]:
        return self.chosen or sorted([(i, j) for i, j in self.ranked if i == j][:MOST_ENTRIES])

    @property
    def transmissions(self) -> list[Entry]:
        """The strongest paths from one port to another."""
        return [(i, j) for i, j in self._by(self._strength) if i != j][:MOST_ENTRIES]

    @property
    def selection(self) -> str:
        """For a title: how `entries` were chosen, if some were left out."""
        if self.chosen or self.model.ports <= 2:
            return ""
        return f": the {MOST_ENTRIES} {'largest' if self.s is None else 'worst'} entries"

    def name(self, entry: Entry) -> str:
        return f"S{entry[0] + 1}{',' * (self.model.ports > 9)}{entry[1] + 1}"

    @cached_property
    def _strength(self) -> Array:
        step = 1 + len(self.f) // 100
        return abs(self.model.s(self.f[::step]) if self.s is None else self.s[::step]).mean(axis=0)

    def _by(self, score: Array) -> list[Entry]:
        kept = np.ones(score.shape, bool)
        if self.model.reciprocal:  # an entry above the diagonal counts only if it outdoes its mirror image
            outdoes = np.triu(score > (2 if len(score) == 2 else 1.01) * score.T)
            kept = outdoes | np.tril(~outdoes.T | (len(score) == 2))
        rows, columns = np.nonzero(kept)
        order = np.argsort(-score[rows, columns], kind="stable")
        return list(zip(rows[order].tolist(), columns[order].tolist(), strict=True))


def responses(model: Model, f: Array, entries: Sequence[Entry]) -> Array:
    """These entries of S at `f`, one a row."""
    rows, columns = np.array(entries).T
    if model.parameter == "s":  # the other ports are matched, so they need not be computed
        ports, places = np.unique([*rows, *columns], return_inverse=True)
        rows, columns = places.reshape(2, -1)
        residues, d = model.residues[:, ports][:, :, ports], model.d[np.ix_(ports, ports)]
        model = Model(poles=model.poles, residues=residues, d=d)
    return np.concatenate([model.s(part)[:, rows, columns] for part in parts_of(model, f)]).T


def parts_of(model: Model, values: Array) -> Iterator[Array]:
    """`values` in parts so short that the model's response to each takes little memory."""
    size = max(1, 400_000 // (model.ports**2 + model.order))
    return (values[start : start + size] for start in range(0, len(values), size))


def _sweep(model: Model) -> Array:
    """Across the band of the fit, or else around the poles."""
    corners = abs(model.poles[model.poles != 0]) / (2 * np.pi)
    if model.origin and model.origin.band[1] > model.origin.band[0]:
        low, high = model.origin.band
    else:
        low, high = (corners.min() / 10, corners.max() * 2) if len(corners) else (1e6, 1e10)
    start = low or min(corners.min(initial=high) / 10, high / 10)
    wide = high > 100 * start and (corners < high / 100).any()
    return np.geomspace(start, high, 401) if wide else np.linspace(low, high, 401)


def _samples(data: Network, model: Model) -> tuple[Array, Array]:
    if not isinstance(data, Network):
        raise InputError(f"the data must be a Network, such as synth.read gives, not a {type(data).__name__}")
    if data.nports != model.ports or not len(data.f):
        raise InputError(f"the model is a {model.ports}-port, so it needs samples of a {model.ports}-port")
    if (data.z0 != model.z0).any():
        data = data.copy()
        data.renormalize(np.tile(model.z0, (len(data.f), 1)))
    order = np.argsort(data.f, kind="stable")
    return data.f[order], data.s[order]


def _checked(entries: Sequence[Entry], ports: int) -> list[Entry]:
    """The caller's entries, which count from 1."""
    pairs = np.array(entries, dtype=object)
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not all(n in range(1, ports + 1) for n in pairs.flat):
        raise InputError(f"entries must be pairs of ports from 1 to {ports}, such as [(1, 1)]")
    return [(int(row) - 1, int(column) - 1) for row, column in pairs]
