"""The public functions: a filter's specification in, its design out."""

from collections.abc import Iterable

from synth.components.checks import references
from synth.design.design import Design
from synth.errors import warn
from synth.filters.lumped.design import lumped_filter
from synth.filters.printed.design import printed_filter
from synth.filters.request import Band, requested
from synth.filters.result import Filter
from synth.ladders.parts import USUAL_TOLERANCE, Parts
from synth.lines import Substrate


def design_filter(
    kind: str,
    band: Band,
    order: int | None,
    substrate: Substrate,
    *,
    ripple: float = 0.0,
    reject: Iterable[tuple[float, float | Band]] = (),
    form: str | None = None,
    z0: float = 50.0,
    smallest: float = 1e-4,
) -> Design:
    """A printed "lowpass", "highpass", "bandpass" or "bandstop" for `band` in Hz, with goals and free values.

    It is Chebyshev with `ripple` in dB, or else Butterworth and 3 dB down at the band's edges. Each of
    `reject` is a loss in dB, and its frequency or band; an `order` of None follows from them. A low-pass has
    the `form` "steps" or "stubs". A band-pass is "coupled", or "dgs" if its band is 40% wide or more; it may
    also be "hairpin" or "interdigital". A high-pass or a band-stop has "stubs", as many as its order. No
    strip or gap is narrower than `smallest`: a filter that needs one is an `InputError`. `check` on the
    result says whether it meets its goals, and `save` writes it. A miss draws a warning with its cause.
    """
    request = requested(kind, band, order, None, ripple, reject)
    return _told(printed_filter(request, substrate, form=form, z0=z0, smallest=smallest))


def design_lumped_filter(
    kind: str,
    band: Band,
    order: int | None = None,
    *,
    response: str | None = None,
    ripple: float = 0.0,
    reject: Iterable[tuple[float, float | Band]] = (),
    form: str = "lumped",
    first: str | None = None,
    z0: float | tuple[float, float] = 50.0,
    q: float | None = None,
    capacitor_q: float | None = None,
    values: str | None = None,
    tolerance: float = USUAL_TOLERANCE,
) -> Design:
    """A "lowpass", "highpass", "bandpass" or "bandstop" filter of inductors and capacitors.

    `band` is the pass band in Hz, which for a high-pass may end at infinity; a band-stop passes outside it.
    The `response` is "butterworth", "chebyshev", "elliptic" or "bessel". Each of `reject` is a loss in dB,
    with the frequency from which it holds or with its band; without an `order`, they decide it. A narrow
    band-pass gets coupled resonators unless the `form` is "ladder". `first` is "series" or "shunt". Inductors
    have the quality factor `q`, and all parts come from the series `values`. A miss draws a warning.

    >>> design_lumped_filter("lowpass", (0, 1e9), 3).free_as_written
    {'C1': '3.1830989pF', 'L2': '15.915494nH', 'C3': '3.1830989pF'}
    """
    request = requested(kind, band, order, response, ripple, reject)
    parts = Parts(q=q, capacitor_q=capacitor_q, values=values, tolerance=tolerance)
    source, load = references(z0, 2)
    return _told(lumped_filter(request, parts, form=form, z0=(source, load), first=first))


def _told(found: Filter) -> Design:
    if found.advice:
        warn(f"the filter misses a goal: {found.advice}")
    return found.design
