"""Stripline that is not midway between its planes, by the field solver."""

from dataclasses import dataclass, field

from synth.errors import InputError
from synth.lines.checks import require_positive
from synth.lines.stripline import CoupledStripline, Stripline, _BetweenPlanes


@dataclass(frozen=True)
class _Offset(_BetweenPlanes):
    """`below` is the dielectric between the lower plane and the underside of the metal."""

    below: float = field(kw_only=True)

    def _check(self, **sizes: float) -> None:
        super()._check(**sizes)
        require_positive(below=self.below)
        if self.below + self.substrate.thickness >= self.substrate.height:
            raise InputError("the strip must lie under the upper plane; the height is from plane to plane")

    @property
    def _below(self) -> float:
        return self.below


@dataclass(frozen=True)
class OffsetStripline(_Offset, Stripline):
    """A strip at any height between two ground planes."""


@dataclass(frozen=True)
class OffsetCoupledStripline(_Offset, CoupledStripline):
    """Two equal strips side by side, at any height between two ground planes."""
