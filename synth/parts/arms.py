"""Resistors, inductors and capacitors in series and in parallel, between two nodes.

A part is its name, which starts with R, L or C. A kind lists every part that it may have; those without a
value are left out, so a missing part is a short in series and an open in parallel.
"""

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass

from synth.arrays import Array
from synth.circuit import Capacitor, Element, Inductor, Resistor

Values = Mapping[str, float]

_ELEMENTS: dict[str, type[Resistor | Inductor | Capacitor]] = {"R": Resistor, "L": Inductor, "C": Capacitor}


@dataclass(frozen=True)
class Group:
    in_series: bool
    members: "tuple[Tree, ...]"


Tree = Group | str


@dataclass(frozen=True)
class Arm:
    """`tree` from node `a` to node `b`. With no part left, a `wire` joins its nodes and any other is open."""

    a: str
    b: str
    tree: Tree
    wire: bool = False


def series(*members: Tree) -> Group:
    return Group(True, members)


def parallel(*members: Tree) -> Group:
    return Group(False, members)


def present(tree: Tree, names: Container[str]) -> Tree | None:
    """`tree` with only the parts in `names`, and no group of one or within its like."""
    if isinstance(tree, str):
        return tree if tree in names else None
    members: list[Tree] = []
    for member in filter(None, (present(member, names) for member in tree.members)):
        alike = isinstance(member, Group) and member.in_series == tree.in_series
        members += member.members if isinstance(member, Group) and alike else [member]
    return Group(tree.in_series, tuple(members)) if len(members) > 1 else next(iter(members), None)


def names_in(tree: Tree) -> list[str]:
    return [tree] if isinstance(tree, str) else [name for member in tree.members for name in names_in(member)]


def impedance(tree: Tree, values: Values, s: Array) -> Array:
    """The impedance at each complex frequency `s`, of the parts that have a value."""
    if (left := present(tree, values)) is None:
        return 0 * s
    return with_slopes(left, values, s, wanted=False)[0]


def with_slopes(tree: Tree, values: Values, s: Array, wanted: bool = True) -> tuple[Array, dict[str, Array]]:
    """The impedance, and its derivative by the logarithm of each value."""
    if isinstance(tree, str):
        value = values[tree]
        z = value + 0 * s if tree[0] == "R" else value * s if tree[0] == "L" else 1 / (value * s)
        return z, {tree: -z if tree[0] == "C" else z} if wanted else {}
    members = [with_slopes(member, values, s, wanted) for member in tree.members]
    if tree.in_series:
        z = sum((own for own, _ in members[1:]), members[0][0])
        return z, {name: slope for _, slopes in members for name, slope in slopes.items()}
    z = 1 / sum((1 / own for own, _ in members[1:]), 1 / members[0][0])
    shares = [((z / own) ** 2, slopes) for own, slopes in members if slopes]
    return z, {name: slope * share for share, slopes in shares for name, slope in slopes.items()}


def wired(tree: Tree, a: str, b: str, values: Values, suffix: str = "") -> Iterator[Element]:
    """The elements of `tree`. An inner node is named after the part before it."""
    if isinstance(tree, str):
        yield _ELEMENTS[tree[0]](tree + suffix, a, b, values[tree])
    elif tree.in_series:
        inner = [f"n{names_in(member)[0]}_{len(names_in(member))}{suffix}" for member in tree.members[:-1]]
        for member, start, end in zip(tree.members, [a, *inner], [*inner, b], strict=True):
            yield from wired(member, start, end, values, suffix)
    else:
        for member in tree.members:
            yield from wired(member, a, b, values, suffix)
