"""The steps from a specification to a design: a draft by formula, its correction, and its goals."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from synth.cascade import Design
from synth.errors import collected_warnings
from synth.filters.printed.coupled import coupled
from synth.filters.printed.defected_ground import defected_ground
from synth.filters.printed.draft import Draft, Table, design_text, mm
from synth.filters.printed.goals import pass_goals, stop_goals, sweep
from synth.filters.printed.lowpass import steps, stubs
from synth.filters.printed.shaping import shaped
from synth.filters.printed.specification import Specification
from synth.filters.prototype import Prototype
from synth.lines import Substrate
from synth.lines.checks import require_choice

FORMS: Mapping[str, Mapping[str, Callable[[Specification], Draft]]] = {
    "lowpass": {"steps": steps, "stubs": stubs},
    "bandpass": {"coupled": coupled, "dgs": defected_ground},
}
_WIDE = 0.4  # from this relative width on, strips side by side seldom couple tightly enough


def design_filter(
    kind: str,
    band: tuple[float, float],
    order: int,
    substrate: Substrate,
    *,
    ripple: float = 0.0,
    form: str | None = None,
    z0: float = 50.0,
    smallest: float = 1e-4,
) -> Design:
    """A "lowpass" or "bandpass" filter for `band` in Hz, as a design with goals and free values.

    It is Chebyshev with `ripple` in dB, or else Butterworth and 3 dB down at the band's edges. A low-pass has
    the `form` "steps" or "stubs". A band-pass is "coupled", or "dgs" if its band is 40% wide or more. No
    strip or gap is narrower than `smallest`: a filter that needs one is an `InputError`. `check` on the
    result says whether it meets its goals, and `save` writes it.
    """
    require_choice("the kind of filter", kind, tuple(FORMS))
    wanted = Specification(
        is_lowpass=kind == "lowpass",
        band=band,
        prototype=Prototype(order, ripple),
        substrate=substrate,
        z0=z0,
        smallest=smallest,
    )
    form = form or default_form(kind, band)
    require_choice(f"the form of a {kind}", form, tuple(FORMS[kind]))

    def design(draft: Draft, goals: Sequence[Table]) -> Design:
        return Design(design_text(draft, wanted, sweep(wanted), goals), f"new {kind}")

    with collected_warnings():  # those of the finished design are told below
        draft = FORMS[kind][form](wanted)
        rough = design(draft, [])
        values = shaped(
            lambda at, added: rough._varied(at, None, added), draft.sizes, wanted, rough._parasitics
        )
        sizes = {
            name: size._replace(value=values.get(name, size.value)) for name, size in draft.sizes.items()
        }
        draft = replace(draft, sizes=sizes)
        passing = design(draft, pass_goals(wanted))
        if not all(outcome.met for outcome in passing.check()):
            _refuse_at_limit(draft, wanted)
    return design(draft, [*pass_goals(wanted), *stop_goals(wanted, passing.cascade)])


def default_form(kind: str, band: tuple[float, float]) -> str:
    """The form of a filter that names none."""
    low, high = band
    return "steps" if kind == "lowpass" else "dgs" if high - low >= _WIDE * (high + low) / 2 else "coupled"


def _refuse_at_limit(draft: Draft, wanted: Specification) -> None:
    """For a filter that misses its pass band: name a dimension that the board kept from shrinking."""
    for name, size in draft.sizes.items():
        if not size.held and size.value < 1.02 * wanted.smallest:
            cause = f"{name}, the {size.meaning}, would be below the smallest feature, {mm(wanted.smallest)}"
            raise wanted.refusal(cause, "use another substrate, order or form")
