"""Parts of every kind with known values, drawn at random and sampled as an analyser would.

Their S comes from closed forms here, and shares no code with the package.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from skrf import Network


@dataclass(frozen=True)
class Part:
    """`truth` has the values and figures that `extract` should find, by their names."""

    kind: str
    f: np.ndarray
    s: np.ndarray
    truth: dict
    length: float | None = None

    def sampled(self, r, noise=0.0):
        """With complex noise of this RMS size in each entry."""
        hiss = (r.normal(size=self.s.shape) + 1j * r.normal(size=self.s.shape)) * noise / np.sqrt(2)
        return Network(f=self.f, f_unit="Hz", s=self.s + hiss, z0=50)


def between(r, low, high):
    return float(np.exp(r.uniform(np.log(low), np.log(high))))


def sweep(r, low, high):
    count = r.choice([101, 201, 401, 801])
    return np.geomspace(low, high, count) if r.random() < 0.5 else np.linspace(low, high, count)


def beside(*impedances):
    return 1 / sum(1 / z for z in impedances)


def s_of_y(y):
    eye = np.eye(y.shape[-1])
    return np.linalg.solve(eye + 50 * y, eye - 50 * y)


def mounted(z, form, left=0, right=0):
    """S of an impedance across "one" port, in "shunt", or in "series" between two admittances to ground."""
    if form == "one":
        return ((z - 50) / (z + 50))[:, None, None]
    if form == "shunt":
        return (z / (z + 25))[:, None, None] - np.eye(2)
    a, b, c, d = 1 + z * right, z / 50, 50 * (left + right + z * left * right), 1 + z * left
    return np.moveaxis(
        np.array([[a + b - c - d, 2 + 0 * z], [2 + 0 * z, d + b - c - a]]) / (a + b + c + d), 2, 0
    )


def _form(r):
    return r.choice(["one", "series", "shunt"])


def spiral(r):
    """A pi on a substrate that conducts."""
    henries = between(r, 0.5e-9, 10e-9)
    scale = (henries / 2e-9) ** 0.7
    truth = {"Ls": henries, "Rs": between(r, 1, 4) * scale, "Cw": between(r, 8e-15, 30e-15) * scale}
    for k in "12":
        truth |= {f"Cp{k}": between(r, 60e-15, 150e-15) * scale, f"Rsub{k}": between(r, 200, 800) / scale}
        truth |= {f"Csub{k}": between(r, 15e-15, 40e-15) * scale}
    top = 1 / (2 * np.pi * np.sqrt(henries * 50e-15 * scale)) * r.uniform(0.8, 2)
    truth |= {"Lskin1": henries * r.uniform(0.04, 0.12)}
    truth |= {"Rskin1": truth["Lskin1"] * 2 * np.pi * top * r.uniform(0.05, 0.2)}
    s, v = 2j * np.pi * (f := sweep(r, top / 300, top)), truth
    z = beside(v["Rs"] + s * henries + beside(v["Rskin1"], s * v["Lskin1"]), 1 / (s * v["Cw"]))
    pads = [1 / (1 / (s * v[f"Cp{k}"]) + beside(v[f"Rsub{k}"], 1 / (s * v[f"Csub{k}"]))) for k in "12"]
    return Part("inductor", f, mounted(z, "series", *pads), truth)


def coil(r):
    """A chip inductor, as a vendor gives it."""
    henries, farads = between(r, 5e-9, 500e-9), between(r, 4e-14, 3e-13)
    ohms, resonance = np.sqrt(henries / farads), 1 / (2 * np.pi * np.sqrt(henries * farads))
    truth = {"Ls": henries, "Cw": farads, "Rs": ohms / between(r, 100, 600), "Rp": ohms * between(r, 15, 60)}
    s = 2j * np.pi * (f := sweep(r, resonance / 500, resonance * r.uniform(0.6, 2.5)))
    z = beside(truth["Rs"] + s * henries, truth["Rp"], 1 / (s * farads))
    return Part("inductor", f, mounted(z, _form(r)), truth)


def ceramic(r):
    farads, henries = between(r, 1e-11, 1e-7), between(r, 2e-10, 1.5e-9)
    truth = {"Cs": farads, "Ls": henries, "Rs": np.sqrt(henries / farads) / between(r, 2, 30)}
    resonance = 1 / (2 * np.pi * np.sqrt(henries * farads))
    s = 2j * np.pi * (f := np.geomspace(resonance / 200, resonance * between(r, 2, 30), r.choice([201, 401])))
    return Part("capacitor", f, mounted(truth["Rs"] + s * henries + 1 / (s * farads), _form(r)), truth)


def mim(r):
    truth = {"Cs": between(r, 1e-13, 5e-12), "Rs": between(r, 0.3, 2), "Ls": between(r, 1e-11, 6e-11)}
    truth |= {"Cp1": truth["Cs"] * r.uniform(0.01, 0.03), "Cp2": truth["Cs"] * r.uniform(0.03, 0.08)}
    top = r.uniform(0.5, 1.5) / (2 * np.pi * np.sqrt(truth["Ls"] * truth["Cs"]))
    s = 2j * np.pi * (f := sweep(r, top / 100, top))
    z = truth["Rs"] + s * truth["Ls"] + 1 / (s * truth["Cs"])
    return Part("capacitor", f, mounted(z, "series", s * truth["Cp1"], s * truth["Cp2"]), truth)


def bead(r):
    truth = {"Rp": between(r, 100, 2000), "Rs": between(r, 0.05, 0.8)}
    truth |= {"Ls": truth["Rp"] / (2 * np.pi * between(r, 1e7, 1e8))}
    truth |= {"Cw": 1 / (truth["Rp"] * 2 * np.pi * between(r, 2e8, 1.5e9))}
    s = 2j * np.pi * (f := np.geomspace(1e5, 3e9, r.choice([201, 401])))
    z = truth["Rs"] + beside(truth["Rp"], s * truth["Ls"], 1 / (s * truth["Cw"]))
    return Part("choke", f, mounted(z, _form(r)), truth)


def resistor(r):
    """A chip, up to where its reactance is about its resistance, or 20 GHz."""
    ohms, form = between(r, 5, 5e3), _form(r)
    truth = {"Rs": ohms} | (
        {"Ls": between(r, 1e-10, 1e-9)} if ohms < 150 else {"Cw": between(r, 2e-14, 1e-13)}
    )
    top = min(r.uniform(0.5, 2) * (ohms / truth["Ls"] if ohms < 150 else 1 / (ohms * truth["Cw"])), 1.2e11)
    s = 2j * np.pi * (f := sweep(r, top / 2000, top / (2 * np.pi)))
    z = 1 / (1 / (ohms + s * truth.get("Ls", 0)) + s * truth.get("Cw", 0))
    return Part("resistor", f, mounted(z, form), truth)


def transducer(r):
    """A resonator with a Q of 2 to 15, swept over about two octaves."""
    resonance, plate = between(r, 4e4, 1e7), between(r, 0.5, 5) / (2 * np.pi * 50)
    truth = {"C0": plate / resonance, "Cm": plate / resonance * r.uniform(0.08, 0.5)}
    truth["Lm"] = 1 / ((2 * np.pi * resonance) ** 2 * truth["Cm"])
    truth["Rm"] = np.sqrt(truth["Lm"] / truth["Cm"]) / between(r, 2, 15)
    s = 2j * np.pi * (f := sweep(r, resonance * r.uniform(0.1, 0.6), resonance * r.uniform(1.5, 3)))
    z = beside(truth["Rm"] + s * truth["Lm"] + 1 / (s * truth["Cm"]), 1 / (s * truth["C0"]))
    return Part("crystal", f, mounted(z, _form(r)), truth)


def crystal(r, form=None, spurs=0):
    resonance, plate = between(r, 4e6, 40e6), between(r, 1.5e-12, 6e-12)
    truth = {"C0": plate, "Cm": plate / r.uniform(200, 400), "Rm": between(r, 8, 60)}
    truth["Lm"] = 1 / ((2 * np.pi * resonance) ** 2 * truth["Cm"])
    gap = resonance * truth["Cm"] / (2 * plate)
    f = np.linspace(
        resonance - gap * r.uniform(0.5, 2),
        resonance + gap * r.uniform(1.5 + 2 * spurs, 3 + 2 * spurs),
        r.choice([401, 801, 1601]),
    )
    s = 2j * np.pi * f
    z = beside(truth["Rm"] + s * truth["Lm"] + 1 / (s * truth["Cm"]), 1 / (s * plate))
    for k in range(spurs):
        farads, ohms = truth["Cm"] / r.uniform(5, 15), truth["Rm"] * r.uniform(4, 10)
        omega = 2 * np.pi * (resonance + gap * (1.6 + 2 * k + r.random()))
        z = beside(z, ohms + s / (omega**2 * farads) + 1 / (s * farads))
    return Part("crystal", f, mounted(z, form or r.choice(["one", "series"])), truth)


def crystal_with_spurs(r):
    return crystal(r, spurs=2)


def transformer(r, windings=None):
    """Each winding is its nodes from end to end; None is ground. The ports are shuffled."""
    layouts = [
        [(0, None), (1, None)],
        [(0, None), (1, 2)],
        [(0, None), (1, None, 2)],
        [(0, 1), (2, 3)],
        [(0, 1), (2, 3, 4)],
        [(0, 1, 2), (3, 4, 5)],
    ]
    if windings is None:
        windings = layouts[r.integers(len(layouts))]
        order = r.permutation(1 + max(node or 0 for winding in windings for node in winding))
        windings = [[None if node is None else order[node] for node in winding] for winding in windings]
    ports = 1 + max(node or 0 for winding in windings for node in winding)
    first, turns, k = between(r, 1e-9, 1e-6), r.choice([1, 1.5, 2]), r.uniform(0.6, 0.97)
    coils = [(w, a, b) for w, nodes in enumerate(windings) for a, b in pairwise(nodes)]
    side = np.array([w for w, _, _ in coils])
    size = np.sqrt(first) * turns**side / np.array([len(windings[w]) - 1 for w in side])
    henries = np.outer(size, size) * np.where(side[:, None] == side, 0.98, k) + np.diag(0.02 * size**2)
    corner = 50 / first
    ohms = np.diag(size * np.sqrt(first) * corner / between(r, 20, 100))
    s = 2j * np.pi * (f := sweep(r, corner / 600, corner))[:, None, None]
    ends = np.array([[(a == p) - 1.0 * (b == p) for p in range(ports)] for _, a, b in coils])
    y = ends.T @ np.linalg.inv(ohms + s * henries) @ ends + s * np.eye(ports) * between(r, 1e-3, 1e-2) / (
        50 * corner
    )
    whole = (belongs := np.array([side == 0, side == 1], float)) @ henries @ belongs.T
    truth = {"k": whole[0, 1] / np.sqrt(whole[0, 0] * whole[1, 1])}
    for number, w in enumerate(np.argsort([min(n for n in nodes if n is not None) for nodes in windings]), 1):
        truth |= {
            f"inductance_{number}": whole[w, w],
            f"dc_resistance_{number}": belongs[w] @ ohms.diagonal(),
        }
    return Part("transformer", f, s_of_y(y), truth)


def line(r):
    """With the skin effect and a steady loss tangent, which no finite circuit has exactly."""
    length, ohms, speed = between(r, 0.005, 0.2), between(r, 30, 90), 3e8 / np.sqrt(r.uniform(2, 9))
    top = speed / length * between(r, 0.3, 2.5)
    dc, skin, tand = between(r, 0.1, 1) / length, between(r, 1, 4) / length, between(r, 0.002, 0.02)

    def per_length(f):
        s = 2j * np.pi * f
        z = np.sqrt(dc**2 + skin**2 * s / (np.pi * top)) + s * ohms / speed
        return z, s / (ohms * speed) * (s / (2 * np.pi * top)) ** (-2 * tand / np.pi)

    z, y = per_length(f := sweep(r, top / 400, top))
    turn, zc = np.sqrt(z) * np.sqrt(y) * length, np.sqrt(z / y) / 50
    reflected, through = (zc - 1 / zc) * np.sinh(turn), 2 + 0 * turn
    s = np.array([[reflected, through], [through, reflected]]) / (
        2 * np.cosh(turn) + (zc + 1 / zc) * np.sinh(turn)
    )
    z, y = per_length(top / 2)
    truth = {"resistance": z.real, "inductance": z.imag / (np.pi * top)}
    truth |= {"conductance": y.real, "capacitance": y.imag / (np.pi * top)}
    return Part("line", f, np.moveaxis(s, 2, 0), {f"{key}_per_length": v for key, v in truth.items()}, length)


MAKERS = (
    resistor,
    transducer,
    spiral,
    coil,
    ceramic,
    mim,
    bead,
    crystal,
    crystal_with_spurs,
    transformer,
    line,
)
