"""The straight, uniform pieces of copper that meet at a junction."""

from typing import NamedTuple

# The strips that can leave a junction: the path each way, two stubs on it, and for the coupled section on
# each side its spare strip and the stub on that.
LEFT, RIGHT, STUBS, SPARES, SPARE_STUBS = 0, 1, (2, 3), (4, 6), (5, 7)
NETS = (0, 0, 0, 0, 1, 1, 2, 2)  # the conductor of each

Span = tuple[float, float]
Box = tuple[Span, Span]  # in x and in y


class Slab(NamedTuple):
    """The whole board, from the ground to the top."""

    thickness: float
    er: float


class Trace(NamedTuple):
    """A strip of a run: its two edges, and its height over the ground."""

    low: float
    high: float
    height: float
    terminal: int


class Run(NamedTuple):
    """Strips along x (`axis` 0) or y, from the junction at `start` to `stop`, which may be infinite.

    An `inner` run lies within the junction, between the two ends of the path.
    """

    axis: int
    start: float
    stop: float
    traces: tuple[Trace, ...]
    aperture: Span | None = None
    inner: bool = False

    def box(self, low: float, high: float) -> Box:
        """The rectangle between these edges, all along the run."""
        along = min(self.start, self.stop), max(self.start, self.stop)
        return ((low, high), along) if self.axis else (along, (low, high))

    def boxes(self) -> list[Box]:
        """Its strips and its aperture."""
        spans = [trace[:2] for trace in self.traces] + ([self.aperture] if self.aperture else [])
        return [self.box(*span) for span in spans]

    def scaled(self, by: float) -> "Run":
        return self._replace(
            start=self.start * by,
            stop=self.stop * by,
            traces=tuple(
                Trace(t.low * by, t.high * by, round(t.height * by, 6), t.terminal) for t in self.traces
            ),
            aperture=self.aperture and (self.aperture[0] * by, self.aperture[1] * by),
        )
