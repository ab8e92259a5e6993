"""The wide band-pass of broadside-coupled strips over apertures in the ground, after [packiaraj2012].

One section takes the signal down to the buried layer, and another brings it up again. Together they have
three reflection zeros, and each quarter wave of line between them adds one.
"""

from synth.cascade import Block, BuriedLine, Cascade, Coupled, IdealLine, IdealPair, Section
from synth.errors import InputError
from synth.filters.printed.draft import Draft, Size, around
from synth.filters.printed.shaping import shaped
from synth.filters.printed.specification import Specification, refusal
from synth.ladders.sheet import Table, mm
from synth.lines import BroadsidePair
from synth.lines.inverse import length_for
from synth.lines.substrate import C0
from synth.units import format_quantity

ORDERS = (3, 4, 5)
_STUB = 5  # degrees at the centre, to start with


def defected_ground(wanted: Specification) -> Draft:
    """Two sections back to back, with an open stub on each spare end."""
    order, board, centre, smallest = wanted.prototype.order, wanted.substrate, wanted.centre, wanted.smallest
    if order not in ORDERS:
        raise InputError(
            f"a defected-ground filter, the usual form of a wide band, has order 3, 4 or 5, not {order}; "
            "use one of these, or try the form coupled"
        )
    z_even, z_odd, z_line = _ideal_impedances(wanted)
    try:
        pair = BroadsidePair.for_z0(z_even, z_odd, board)
        line = BuriedLine.for_z0(z_line, board, aperture=0)
    except InputError as error:
        raise refusal(str(error), "use another band, order or form") from error
    for name, size in (("coupled strips", pair.width), ("middle line", line.width)):
        if size < smallest:
            needs, has = (format_quantity(value, "m", 3) for value in (size, smallest))
            cause = f"the width of the {name} would be {needs}, and the smallest feature is {has}"
            raise refusal(cause, "use a thicker substrate, or a wider band")
    widest = C0 / (4 * wanted.band[1] * board.er**0.5)
    if pair.aperture > widest:
        needs, has = (format_quantity(value, "m", 3) for value in (pair.aperture, widest))
        raise refusal(
            f"the aperture would be {needs}, and beyond {has} it radiates", "use a thinner substrate"
        )
    quarter, stub = length_for(line, 90, centre), length_for(line, _STUB, centre)
    middle = (order - 3) * quarter or 2 * board.height
    sizes = {
        "W": around("width of the coupled strips", pair.width, 3, smallest),
        "Ws": Size("width of the apertures", max(pair.aperture, smallest), smallest, widest),
        "Lc": around("length of the coupled strips", length_for(pair, 90 - _STUB, centre), 1.5, smallest),
        "Wst": around("width of the stubs", board.height, 2, smallest, held=True),
        "Ls1": Size("length of the upper stubs", max(stub, smallest), smallest, quarter),
        "Ls2": Size("length of the buried stubs", max(stub, smallest), smallest, quarter),
        "Wm": around("width of the middle line", line.width, 3, smallest),
        "Lm": around("length of the middle line", middle, 2, smallest),
    }
    stubs = {"type": "open_stub", "width": "$Wst"}
    section: Table = {
        "type": "coupled",
        "kind": "broadside",
        "width": "$W",
        "aperture": "$Ws",
        "length": "$Lc",
        "through": stubs | {"length": "$Ls1", "substrate": {"height": mm(2 * board.height)}},
        "coupled": stubs | {"length": "$Ls2", "kind": "buried"},
    }
    buried = {"type": "line", "kind": "buried", "width": "$Wm", "length": "$Lm"}
    description = "strips over a defected ground, on two layers of the substrate"
    return Draft(description, sizes, [section, buried, {**section, "reverse": True}])


def _ideal_impedances(wanted: Specification) -> tuple[float, float, float]:
    """The even, odd and middle impedances that give the response with ideal lines and no stubs."""
    quarter, z0 = C0 / (4 * wanted.centre), wanted.z0
    length = (wanted.prototype.order - 3) * quarter

    def build(z: dict[str, float], _: object) -> Block:
        section = Coupled(IdealPair(IdealLine(z["odd"] + 2 * z["image"]), IdealLine(z["odd"])), quarter)
        return Cascade([section, Section(IdealLine(z["line"]), length), section])

    starts = {"odd": z0 / (2 * wanted.width), "image": z0, "line": z0}
    z = shaped(build, {name: around(name, start, 30, 0) for name, start in starts.items()}, wanted)
    return z["odd"] + 2 * z["image"], z["odd"], z["line"]
