"""The uniform strips of a plan. One strip has the same junctions however many blocks it is written as."""

from collections.abc import Iterator
from typing import NamedTuple

from synth.board.plan import Joint, Plan
from synth.board.shapes import Face


class Stretch(NamedTuple):
    """The plain `bodies` of a plan that run on into each other, with their mean `face`.

    The joint `before` it has the index `bodies.start`, and the one `after` it `bodies.stop`. Each is None
    where the strip runs on unchanged, as into a feed of its own width.
    """

    bodies: range
    face: Face
    length: float
    before: Joint | None
    after: Joint | None

    @property
    def is_between_steps(self) -> bool:
        """Whether it has only plain strips at its ends."""
        if not (self.before and self.after):
            return False
        return not (self.before.stubs or self.after.stubs or self.before.left.spare or self.after.right.spare)

    @property
    def is_patch(self) -> bool:
        """Whether it is wider than long, and wider than the strips at both of its ends."""
        if not (self.before and self.after and self.is_between_steps):
            return False
        return self.face.width > max(self.length, self.before.left.width, self.after.right.width)


def stretches_of(plan: Plan) -> Iterator[Stretch]:
    start = 0
    for stop, body in enumerate(plan.bodies, 1):
        if not (body and body.is_plain):
            start = stop
        elif not _runs_on(plan, start, stop):
            own = [each for each in plan.bodies[start:stop] if each]
            length = sum(each.length for each in own)
            widths = {each.faces[0].width for each in own}
            mean = sum(each.faces[0].width * each.length for each in own) / length
            face = body.faces[0]._replace(width=mean if len(widths) > 1 else widths.pop())
            ends = (plan.joints[start], plan.joints[stop])
            before, after = (None if not joint or joint.is_seamless else joint for joint in ends)
            yield Stretch(range(start, stop), face, length, before, after)
            start = stop


def _runs_on(plan: Plan, start: int, stop: int) -> bool:
    """Whether the body at `stop` is more of the strip that began at `start`."""
    first, joint = plan.bodies[start], plan.joints[stop]
    following = plan.bodies[stop] if stop < len(plan.bodies) else None
    if not (first and joint and joint.is_seamless and following and following.is_plain):
        return False
    return Joint(first.faces[0], following.faces[0]).is_seamless
