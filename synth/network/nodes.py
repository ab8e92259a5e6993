"""The S matrices and the noise of components that meet at nodes, by connecting them two at a time.

Arrays are (ports, ports, frequencies), with one real reference for all ports: most pieces are small, and
their arithmetic is then on whole sweeps.
"""

from collections.abc import Callable, Sequence

import numpy as np

from synth.arrays import Array
from synth.network.noise import through
from synth.network.topology import Nodes, Step, schedule
from synth.network.twoport import Scattering, join

# Every connection loses this share of a wave, which is a little more than rounding can gain. So a wave that
# is trapped, as between two capacitors at DC, dies out, and no passive network has a singular matrix.
_LOSS = 2.0**-48
_FEW = 3  # links; with more, LAPACK on each frequency beats arithmetic on whole sweeps
_JUNCTIONS = {
    kind: np.array(s, complex)[..., None]
    for kind, s in {
        "open": [[1]],
        "short": [[-1]],
        "through": [[0, 1], [1, 0]],
        "tee": 2 / 3 - np.eye(3),
    }.items()
}


def connected(matrix_of: Callable[[int], Array], nodes: Nodes, ports: tuple[str, ...]) -> Array:
    """The network at `ports`. Each port of a component lies between its node and ground.

    `matrix_of` gives the S of the component with this index, when it is needed.
    """
    plan = schedule(nodes, ports)
    pieces = dict(enumerate((_JUNCTIONS[kind] for kind in plan.junctions), len(nodes)))

    def taken(piece: int) -> Array:
        return matrix_of(piece) if piece < len(nodes) else pieces.pop(piece)

    for step in plan.steps:
        pieces[step.result] = _connect(taken(step.left), [*map(taken, step.right)], step)
    return _ordered(_side_by_side([*map(taken, plan.remain)]), plan.order)


def connected_excess(
    matrices: Sequence[Array], excesses: Sequence[Array | None], nodes: Nodes, ports: tuple[str, ...]
) -> Array:
    """The network's excess noise from that of its components, as (frequencies, ports, ports).

    Each noisy component gains an input for each port, whose wave adds to the one that leaves there.
    """
    matrices, wired, inputs, sources = list(matrices), list(nodes), list(ports), []
    for index, excess in enumerate(excesses):
        if excess is not None:
            count = len(nodes[index])
            names = tuple(f"noise {index} {port}" for port in range(count))  # no node's name has a space
            matrices[index] = np.pad(matrices[index], ((0, count), (0, count), (0, 0)))
            matrices[index][:count, count:] = np.eye(count)[..., None]
            wired[index] += names
            sources.append((slice(len(inputs), len(inputs) + count), excess))
            inputs += names
    transfer = connected(matrices.__getitem__, tuple(wired), tuple(inputs)).transpose(2, 0, 1)[
        :, : len(ports)
    ]
    return np.sum([through(transfer[:, :, columns], excess) for columns, excess in sources], axis=0)


def _connect(left: Array, right: list[Array], step: Step) -> Array:
    """With i for the links and e for the other ports, the waves x into `left` at the links follow from

    (I − Bᵢᵢ·Aᵢᵢ)·x = Bᵢᵢ·Aᵢₑ·a + Bᵢₑ·b,

    where a and b enter the other ports of A, on the left, and of B, on the right.
    """
    k, a = step.links, _ordered(left, step.left_order)
    n = len(a) - k
    if len(right) == k and all(len(load) == 1 for load in right):  # B is diagonal
        returned = np.concatenate(np.broadcast_arrays(*right))[step.right_order] * a[n:]
        return a[:n, :n] + _product(a[:n, n:], _echoed(returned[:, n:], returned[:, :n]))
    b = _ordered(_side_by_side(right), step.right_order)
    if k == n == 1 and a.shape == b.shape:  # two two-ports in a row
        return np.array(join(Scattering(*a.reshape(4, -1)), Scattering(*b.reshape(4, -1)))).reshape(a.shape)
    returned, m = _product(b[:k, :k], a[n:]), len(b) - k
    entering = np.concatenate(
        [returned[:, :n], np.broadcast_to(b[:k, k:], (k, m, returned.shape[2]))], axis=1
    )
    leaving = _product(a[:, n:], _echoed(returned[:, n:], entering))
    leaving[:, :n] += a[:, :n]
    onward = _product(b[k:, :k], leaving[n:])
    onward[:, n:] += b[k:, k:]
    return np.concatenate([leaving[:n], onward])


def _echoed(round_trip: Array, waves: Array) -> Array:
    """(I − round_trip)⁻¹ · waves. It is not finite where an active network oscillates.

    It overwrites `round_trip`, since a copy of a large one takes a fifth of the time.
    """
    round_trip[np.diag_indices(len(round_trip))] -= 1 + _LOSS
    if len(round_trip) == 1:
        return waves * (-1 / round_trip)
    try:
        return np.linalg.solve(round_trip.transpose(2, 0, 1), -waves.transpose(2, 0, 1)).transpose(1, 2, 0)
    except np.linalg.LinAlgError:
        return np.full(waves.shape, np.nan, complex)


def _product(a: Array, b: Array) -> Array:
    if len(b) > _FEW:
        return (a.transpose(2, 0, 1) @ b.transpose(2, 0, 1)).transpose(1, 2, 0)
    total = a[:, 0, None] * b[0]
    for k in range(1, len(b)):
        total += a[:, k, None] * b[k]
    return total


def _ordered(s: Array, order: list[int]) -> Array:
    if order == (rising := sorted(order)):
        return s
    return s[::-1, ::-1] if order == rising[::-1] else s[np.ix_(order, order)]


def _side_by_side(pieces: list[Array]) -> Array:
    if len(pieces) == 1:
        return pieces[0]
    edges = np.cumsum([0, *map(len, pieces)])
    s = np.zeros((edges[-1], edges[-1], max(piece.shape[2] for piece in pieces)), complex)
    for piece, start, stop in zip(pieces, edges, edges[1:], strict=False):
        s[start:stop, start:stop] = piece
    return s
