"""`synth antenna patch` and `bowtie` beside openEMS, on an endless board. Each case takes a few minutes.

python benchmarks/patch.py [FLARE_IN_DEGREES ...]

A post with a 50 Ω source feeds the patch. Resonance and Q are those of the peak of the resistance. Gain
comes from the field a wavelength away, which is far from so small an antenna.
"""

import subprocess
import sys
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
from scipy.constants import c, epsilon_0, mu_0

from synth.calculator import calculate

LENGTH, WIDTH, HEIGHT, ER, TAND = 18.75, 25.2, 1.6, 4.4, 0.01  # in mm
CELL, COARSE, FAR, NANOSECONDS = 0.45, 4.0, 80.0, 14
SLANT = FAR / 2**0.5
# Where the field is read, and along which axes: overhead, and at 45° in the E and the H plane.
PROBES = {"top": ((0, 0, FAR), [0]), "e": ((SLANT, 0, SLANT), [0, 2]), "h": ((0, SLANT, SLANT), [0])}


def graded(start, stop):
    lines, cell = [start], CELL
    while lines[-1] < stop:
        cell = min(1.35 * cell, COARSE)
        lines.append(lines[-1] + cell)
    return lines[1:]


def axis(half):
    """Lines a third of a cell inside the metal's edge and two thirds outside, and then ever further apart."""
    inside = np.linspace(0, half - CELL / 3, round(half / CELL) + 1)
    side = [*inside, inside[-1] + CELL, *graded(inside[-1] + CELL, SLANT + 11 * COARSE)]
    return np.unique([*side, *-np.array(side)])


def child(parent, tag, **attributes):
    return SubElement(parent, tag, {name: str(value) for name, value in attributes.items()})


def add_box(owner, first, second, priority=10):
    primitives = owner.find("Primitives") if len(owner.findall("Primitives")) else child(owner, "Primitives")
    box = child(primitives, "Box", Priority=priority)
    for name, (x, y, z) in (("P1", first), ("P2", second)):
        child(box, name, X=x, Y=y, Z=z)


def deck(flare, feed, f0):
    """The XML, the feed's true place, and each probe's length and distance, in mm."""
    x, y = axis(LENGTH / 2), axis(WIDTH / 2)
    z = np.array([*np.linspace(0, HEIGHT, 5), *graded(HEIGHT, FAR + 11 * COARSE)])
    step = 1e-3 / c / np.sqrt(sum(np.diff(lines).min() ** -2 for lines in (x, y, z)))
    root = Element("openEMS")
    run = child(
        root, "FDTD", NumberOfTimesteps=int(NANOSECONDS * 1e-9 / step), endCriteria=1e-5, f_max=2 * f0
    )
    child(run, "Excitation", Type=0, f0=f0, fc=f0 / 2)
    child(run, "BoundaryCond", **dict.fromkeys(["xmin", "xmax", "ymin", "ymax", "zmax"], "PML_8"), zmin="PEC")
    structure = child(root, "ContinuousStructure", CoordSystem=0)
    grid = child(structure, "RectilinearGrid", DeltaUnit=1e-3, CoordSystem=0)
    for name, lines in zip("XYZ", (x, y, z), strict=True):
        child(grid, f"{name}Lines").text = ",".join(map(str, lines))
    parts = child(structure, "Properties")
    sheet = child(parts, "Material", Name="substrate")
    child(sheet, "Property", Epsilon=ER, Kappa=2 * np.pi * f0 * epsilon_0 * ER * TAND)
    add_box(sheet, (x[0], y[0], 0), (x[-1], y[-1], HEIGHT), priority=0)
    metal = child(parts, "Metal", Name="patch")
    for left, right in pairwise(x[abs(x) < LENGTH / 2]):
        half = WIDTH / 2 - (LENGTH / 2 - abs(left + right) / 2) * np.tan(np.radians(flare))
        # A staircase of metal acts a third of a cell larger than its last line.
        half = y[abs(y - (half - CELL / 3)).argmin()]
        add_box(metal, (left, -half, HEIGHT), (right, half, HEIGHT))
    at = x[abs(x - (feed - LENGTH / 2)).argmin()]
    post = (at, 0, 0), (at, 0, HEIGHT)
    add_box(child(parts, "LumpedElement", Name="load", Direction=2, Caps=1, R=50), *post)
    add_box(child(parts, "Excitation", Name="source", Type=0, Excite="0,0,-1"), *post)
    add_box(child(parts, "ProbeBox", Name="v", Type=0, Weight=-1), *post)
    add_box(child(parts, "ProbeBox", Name="i", Type=1, Weight=1, NormDir=2), *[(at, 0, HEIGHT / 2)] * 2)
    sizes = {}
    for name, (point, axes) in PROBES.items():
        index = np.array([abs(lines - p).argmin() for lines, p in zip((x, y, z), point, strict=True)])
        for n in axes:
            steps = np.outer([-1, 1], np.arange(3) == n)
            ends = np.array([[x[i], y[j], z[k]] for i, j, k in index + steps])
            add_box(child(parts, "ProbeBox", Name=f"{name}{n}", Type=0), *ends)
            sizes[f"{name}{n}"] = np.ptp(ends[:, n]), np.linalg.norm(ends.mean(axis=0))
    return tostring(root, encoding="unicode"), at + LENGTH / 2, sizes


def simulated(flare, feed, f0):
    text, feed, sizes = deck(flare, feed, f0)
    f = f0 * np.linspace(0.85, 1.15, 1201)
    with TemporaryDirectory() as folder:
        Path(folder, "patch.xml").write_text(text)
        command = ["openEMS", "patch.xml", "--engine=sse-compressed"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        records = {name: np.loadtxt(Path(folder, name), comments="%").T for name in ("v", "i", *sizes)}
    spectra = {name: np.exp(-2j * np.pi * np.outer(f, t)) @ wave for name, (t, wave) in records.items()}
    resistance = (spectra["v"] / spectra["i"]).real
    peak = resistance.argmax()
    power = (spectra["v"] * spectra["i"].conj()).real[peak]
    figures = {"resonance": f[peak], "q": f[peak] / np.ptp(f[resistance > resistance[peak] / 2])}
    figures["resistance"] = resistance[peak]
    for name, (_, axes) in PROBES.items():
        keys = [f"{name}{n}" for n in axes]
        squares = sum(abs(spectra[key][peak] * sizes[key][1] / sizes[key][0]) ** 2 for key in keys)
        figures[f"gain_{name}"] = 10 * np.log10(4 * np.pi * squares / (mu_0 * c * power))
    return feed, figures


def predicted(flare, **more):
    sizes = {"length": f"{LENGTH}mm", "width": f"{WIDTH}mm", "height": f"{HEIGHT}mm", "flare": str(flare)}
    result = calculate("bowtie", sizes | {"er": str(ER), "tand": str(TAND), "conductivity": "inf"} | more)
    e, h = (np.interp(45, cut.degrees, cut.gain_db) for cut in result.patterns)
    return result.figures | {"gain_top": result.figures["gain"], "gain_e": e, "gain_h": h}


if __name__ == "__main__":
    for flare in map(float, sys.argv[1:] or (0, 20)):
        matched = predicted(flare)
        feed, found = simulated(flare, matched["feed"] * 1e3, matched["resonance"])
        ours = predicted(flare, feed=f"{feed}mm")
        print(f"flare {flare:g}°, fed at {feed:.3f} mm\n{'':12}{'rf-synth':>12}{'openEMS':>12}")
        for key, value in found.items():
            print(f"{key:12}{ours[key]:12.4g}{value:12.4g}", flush=True)
