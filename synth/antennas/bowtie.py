"""A bowtie patch as a tapered line between two radiating slots [moussakhani2006]."""

import math
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from synth.arrays import Array, frequencies
from synth.errors import InputError, warn
from synth.lines import Microstrip, Substrate
from synth.lines.checks import require_at_least, require_positive, warn_outside
from synth.lines.inverse import trials
from synth.lines.line import chain_matrices
from synth.lines.substrate import C0, ETA0

if TYPE_CHECKING:
    from skrf import Network

_STEPS = 24  # uniform pieces to a taper; more would move the resonance by under 0.02%

Piece = tuple[Microstrip, float]


@dataclass(frozen=True)
class Bowtie:
    """A patch of `length` between its two radiating edges, which are `width` wide.

    Its sides slant inwards by `flare_deg` degrees, to a waist of width - length × tan(flare) in the middle;
    0 is a rectangle. `feed` is the distance of the feed from one radiating edge, along the axis. The model is
    quasi-static, and has neither the probe's inductance nor radiation from the sides.

    >>> round(Bowtie(18.75e-3, 25.2e-3, Substrate(1.6e-3, 4.4)).resonance / 1e9, 1)
    3.7
    """

    length: float
    width: float
    substrate: Substrate
    _: KW_ONLY
    flare_deg: float = 0.0
    feed: float = 0.0

    def __post_init__(self) -> None:
        require_positive(length=self.length, width=self.width)
        require_at_least(0, flare_deg=self.flare_deg, feed=self.feed)
        steepest = math.degrees(math.atan(self.width / self.length))
        if self.flare_deg >= steepest:
            raise InputError(f"this flare leaves no waist; it must be below {steepest:.4g}°")
        if self.feed > self.length:
            raise InputError("the feed is off the patch: it must be from 0 to the length")
        warn_outside(
            "the bowtie's line model",
            ("the flare in degrees", self.flare_deg, 0, 30),
            ("height / length", self.substrate.height / self.length, 0, 0.2),
        )

    @property
    def waist(self) -> float:
        """The width in the middle."""
        return self._width_at(self.length / 2)

    @cached_property
    def resonance(self) -> float:
        """The lowest resonance in Hz, where the resistance at a radiating edge peaks."""
        from scipy.optimize import minimize_scalar

        with trials():
            patch = replace(self, feed=0.0)
            # A waist only lowers the resonance from that of the rectangle, which is below this.
            f = C0 / (2 * self.length * math.sqrt(self._edge.eps_eff())) * np.linspace(0.15, 1.1, 191)
            peak = int(np.clip(patch.impedance(f).real.argmax(), 1, len(f) - 2))
            bounds = f[peak - 1], f[peak + 1]
            best = minimize_scalar(
                lambda x: -float(patch.impedance(x).real), bounds=bounds, options={"xatol": 1e-7 * f[peak]}
            )
        return float(best.x)

    def impedance(self, f: ArrayLike) -> Array:
        """The input impedance in Ω, with the shape of `f`."""
        voltage, current, _ = self._driven(np.maximum(frequencies(f), 1e-6))  # at DC it is an open circuit
        return voltage / current

    def _driven(self, f: Array) -> tuple[Array, Array, Array]:
        """The feed's voltage and current, and the voltages of the two slots."""
        own, mutual = self._slot_admittances(f)
        (a1, b1, c1, d1), (a2, b2, c2, d2) = (self._chain(pieces, f) for pieces in self._arms)
        # The slot voltages, to a common factor, for which both arms have the same voltage at the feed.
        v1, v2 = a2 + b2 * own + b1 * mutual, a1 + b1 * own + b2 * mutual
        i1, i2 = own * v1 - mutual * v2, own * v2 - mutual * v1
        return a1 * v1 + b1 * i1, c1 * v1 + d1 * i1 + c2 * v2 + d2 * i2, np.array([v1, v2])

    def s11(self, f: ArrayLike, *, z0: float = 50.0) -> Array:
        """The reflection against `z0`, with the shape of `f`."""
        require_positive(z0=z0)
        impedance = self.impedance(f)
        return (impedance - z0) / (impedance + z0)

    def network(self, f: ArrayLike, *, z0: float = 50.0) -> "Network":
        """The one-port, for `synth.fit` and the rest."""
        from skrf import Frequency, Network

        f = np.atleast_1d(frequencies(f))
        return Network(frequency=Frequency.from_f(f, unit="Hz"), s=self.s11(f, z0=z0), z0=z0, name="bowtie")

    def matched(self, *, z0: float = 50.0) -> Self:
        """This patch with its feed where the resistance at resonance is `z0`."""
        from scipy.optimize import brentq

        require_positive(z0=z0)

        def resistance(feed: float) -> float:
            return float(replace(self, feed=feed).impedance(self.resonance).real)

        with trials():
            least, most = resistance(self.length / 2), resistance(0.0)
            if not least <= z0 <= most:
                raise InputError(
                    f"no feed gives {z0:g} Ω: the resistance runs from {least:.3g} to {most:.4g} Ω"
                )
            feed = brentq(lambda x: resistance(x) - z0, 0, self.length / 2, xtol=1e-7 * self.length)
            return replace(self, feed=feed)

    def _width_at(self, x: float) -> float:
        return self.width - 2 * min(x, self.length - x) * math.tan(math.radians(self.flare_deg))

    @cached_property
    def _edge(self) -> Microstrip:
        return Microstrip(self.width, self.substrate)

    @cached_property
    def _arms(self) -> tuple[list[Piece], list[Piece]]:
        """The uniform pieces from the feed to each slot."""
        return self._pieces(self.feed), self._pieces(self.length - self.feed)

    def _pieces(self, distance: float) -> list[Piece]:
        corners = [distance, self.length / 2, 0] if distance > self.length / 2 else [distance, 0]
        steps = _STEPS if self.flare_deg else 1
        with trials():  # the edge has given any warning already
            return [
                (Microstrip(self._width_at((a + b) / 2), self.substrate), a - b)
                for start, end in pairwise(corners)
                if start > end
                for a, b in pairwise(np.linspace(start, end, steps + 1))
            ]

    @cached_property
    def _slot(self) -> tuple[float, float]:
        """A slot's length, that of the parallel plates with the edge's impedance; and its width."""
        h, z0, eps = self.substrate.height, float(self._edge.z0()), float(self._edge.eps_eff())
        return ETA0 * h / (z0 * math.sqrt(eps)), h * self._open_end(self.width / h, eps)

    def _open_end(self, u: float, eps: float) -> float:
        """How far the field reaches past an edge that is `u` heights wide, in heights."""
        return 0.412 * (eps + 0.3) / (eps - 0.258) * (u + 0.262) / (u + 0.813)

    def _eps_eff(self, line: Microstrip, f: Array) -> Array:
        return line.eps_eff()

    def _slot_admittances(self, f: Array) -> tuple[Array, Array]:
        """A slot's own admittance, and the mutual one. w and s are k₀ times its length and its width."""
        from scipy.special import jv, sici, yv

        z0, eps, k0 = float(self._edge.z0()), float(self._edge.eps_eff()), 2 * np.pi * f / C0
        w, s, spacing = (k0 * size for size in (*self._slot, self.length + self._slot[1]))
        if s.max(initial=0) > 1:
            raise InputError(
                "at this frequency the substrate is too thick for the slot formulas to have meaning"
            )
        if s.max(initial=0) > 0.3:
            warn("the substrate is over a tenth of a wavelength thick, where the slot formulas are poor")
        narrow = w * sici(w)[0] + np.sin(w) / w + np.cos(w) - 2
        spread = 1 / 3 + np.cos(w) / w**2 - np.sin(w) / w**3
        bracket = np.where(w < 1e-2, w**2 / 3, narrow * (1 - s**2 / 24) + s**2 / 12 * spread)
        conductance, susceptance = bracket / (np.pi * ETA0), np.tan(s * math.sqrt(eps)) / z0

        mix = s**2 / (24 - s**2)
        f_g = jv(0, spacing) + mix * jv(2, spacing)
        f_b = (
            np.pi
            / 2
            * (yv(0, spacing) + mix * yv(2, spacing))
            / (np.log(s / 2) + np.euler_gamma - 1.5 + mix / 12)
        )
        k_b = 1 - np.exp(-0.21 * w)
        return conductance + 1j * susceptance, f_g * conductance + 1j * k_b * f_b * susceptance

    def _chain(self, pieces: list[Piece], f: Array) -> tuple[Array, Array, Array, Array]:
        """A, B, C and D of the pieces in a row."""
        total = np.broadcast_to(np.eye(2), (*f.shape, 2, 2))
        for line, length in pieces:
            with trials():  # the patch has its own limits, which are tighter than those of dispersion
                alpha, eps = sum(line.losses(f)), self._eps_eff(line, f)
            gamma = alpha + 2j * np.pi * f / C0 * np.sqrt(eps)
            total = total @ chain_matrices(line.z0(), np.asarray(gamma * length))
        return total[..., 0, 0], total[..., 0, 1], total[..., 1, 0], total[..., 1, 1]
