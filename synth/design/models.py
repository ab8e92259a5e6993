"""Fitted models for a design's netlist: of one component, or of the whole design."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from skrf import Network

from synth.arrays import Array
from synth.audit import Sampled, audit, words
from synth.components.block import Component, Grounded, quietly
from synth.components.data import Data
from synth.components.wired import ToGround
from synth.data.survey import Survey
from synth.errors import collected_warnings, warn
from synth.limits import DEFAULT_TOL, falls_short
from synth.model import Model
from synth.network.multiport import network

Progress = Callable[[str], None] | None

_FEWEST, _MOST = 201, 6401  # samples of a computed component
_LARGEST_STEP = 0.1  # of S, over the first 38% of a step: a share that no whole number of turns hides
_FROM_DC = 0.01  # the RMS error in the sweep beyond which a model from 0 Hz is not good enough; a target
_BEYOND = 1.25  # data is fitted up to so many times the design's highest frequency


def fitted(data: Network, tol: float | None, progress: Progress) -> Model:
    from synth.fitting import fit

    return fit(data, tol=tol, progress=progress)


def checked_error(
    response: Callable[[Array], Array], block: Component, f: Array, z0: Sequence[float], tol: float | None
) -> float:
    """The RMS error of a netlist's `response`: at the sweep `f`, or between its points if far worse there."""
    both = np.insert(f, range(1, len(f)), (f[1:] + f[:-1]) / 2)
    with quietly():
        made = response(both)
        true = block.s(both, z0=z0)[:, : made.shape[1], : made.shape[1]]
    squares = (abs(made - true) ** 2).mean(axis=(1, 2))
    at, between = (
        float(np.sqrt(part.mean())) if len(part) else 0.0 for part in (squares[::2], squares[1::2])
    )
    if between > max(3 * at, tol or DEFAULT_TOL):
        warn(f"the netlist's RMS error is {between:.2g} between the sweep's points; give the sweep more")
        return between
    if falls_short(at, tol):
        warn(f"the fit falls short, with an RMS error of {at:.2g}; try a narrower sweep")
    elif tol is None and np.count_nonzero(above := both > 0) > 1:
        references = np.resize(z0, made.shape[1])
        exact = Survey(
            f=both[above], s=true[above], z0=references, noise=0 * true[above].real, wild=(), dc=None
        )
        for caution in words.cautions(audit(Sampled(both, made), exact, dc=False)):
            if caution.topic in ("error", "weak path"):
                warn(f"the netlist differs from the design: {caution.text}")
    return at


def model_of(
    component: Component, ports: int, f: Array, z0: float, tol: float | None, progress: Progress
) -> tuple[Model, list[int]]:
    """A model that serves over the sweep `f`, and which of its ports are the component's."""
    if not isinstance(component, Data):
        alone = ToGround(component) if isinstance(component, Grounded) and ports == 1 else component
        return _of_computed(alone, f, z0, tol, progress), list(range(ports))
    source = component.source
    if isinstance(source, Model):
        return source, component._chosen
    if component._noise:
        return fitted(source, None, progress), component._chosen
    kept = slice(max(int(np.searchsorted(source.f, _BEYOND * f[-1])) + 1, _FEWEST))
    data = network(source.f[kept], component._pick(source.s[kept]), component._references[component._chosen])
    data.name = source.name
    return fitted(data, None, progress), list(range(ports))


def _of_computed(component: Component, f: Array, z0: float, tol: float | None, progress: Progress) -> Model:
    """From 0 Hz; or over the sweep alone where no model follows it that far, as past a guide's cutoff."""
    tried = []
    for low in dict.fromkeys([0.0, f[0] if len(f) > 1 else 0.0]):
        with quietly():
            data = component.network(_samples(component, low, f, z0), z0=z0)
        data.name = "the design"
        with collected_warnings() as told:
            model = fitted(data, tol, progress)
        tried.append((_rms(model.s, component, f, [z0]), model, told))
        if tried[0][0] <= _FROM_DC:
            break
    # A model that is right at DC is worth some error in the band.
    _, model, told = tried[-1] if tried[-1][0] < tried[0][0] / 3 else tried[0]
    # Its own error is no caution: the user set no tolerance for it, and the whole netlist's is checked.
    assert model.origin
    moot = [caution for caution in model.origin.cautions if caution.topic == "error"]
    for text in told:
        if not any(caution.text in text for caution in moot):
            warn(text)
    kept = tuple(caution for caution in model.origin.cautions if caution not in moot)
    notes = tuple(note for note in model.origin.notes if not any(caution.text in note for caution in moot))
    return replace(model, origin=replace(model.origin, cautions=kept, notes=notes))


def _samples(component: Component, low: float, sweep: Array, z0: float) -> Array:
    """Even steps that are fine enough to follow the component, and the sweep's decades below the first."""
    top, count = max(sweep[-1], 1.0), _FEWEST
    while True:
        f, step = np.linspace(low, top, count, retstep=True)
        change = component.s(f[:-1] + 0.382 * step, z0=z0) - component.s(f[:-1], z0=z0)
        if count >= _MOST or abs(change).max() <= _LARGEST_STEP:
            break
        count = 2 * count - 1
    first = sweep[sweep > 0].min(initial=top)
    if first >= f[1] / 2:
        return f
    return np.union1d(f, np.geomspace(first, f[1], 2 + int(10 * np.log10(f[1] / first)))[:-1])


def _rms(response: Callable[[Array], Array], block: Component, f: Array, z0: Sequence[float]) -> float:
    if not len(f):
        return 0.0
    with quietly():
        made, true = response(f), block.s(f, z0=z0)
    return float(np.sqrt(np.mean(abs(made - true[:, : made.shape[1], : made.shape[1]]) ** 2)))
