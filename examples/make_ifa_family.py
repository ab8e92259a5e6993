"""Simulate a dual-band wire inverted-F antenna with four stub lengths in nec2c.

As in [yousaf2016], the low band's arm ends in a closed loop of length x and an open stub of length l, with
l = y − 2x. For each l this writes, in measurements/ifa/, the deck, S11, and a table of nec2c's efficiency
and of the power in its far-field pattern. Run it from the folder that holds `measurements/`.
"""

import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np

Z0 = 50.0
STUBS = (0.0, 2.8, 6.8, 10.8)  # l; every length here is in mm
LOOP_AND_STUB = 40.0  # y
HEIGHT, FEED, LOOP_START, LOOP_WIDTH, SHORT_ARM = 21.0, 11.0, 40.0, 6.0, 30.0
RADIUS, SEGMENT = 0.15, 0.75  # with longer segments, nec2c's pattern and its input power part company
CONDUCTIVITY = 3.6e6  # nickel silver, in S/m: lossy enough for the efficiency to matter
THETA_STEP, PHI_STEP = 5.0, 30.0  # degrees


def wires(stub):
    """The ends of each wire. The ground is the plane z = 0, and the first wire is the feed."""
    loop_end, side = LOOP_START + (LOOP_AND_STUB - stub) / 2, LOOP_WIDTH / 2
    loop = [(LOOP_START, 0), (LOOP_START, side), (loop_end, side), (loop_end, 0)]
    paths = [
        [(0, 0), (FEED, 0), (LOOP_START, 0)],
        loop,
        [(x, -y) for x, y in loop],
        [(FEED, 0), (FEED, SHORT_ARM)],
    ]
    posts = [((x, 0, 0), (x, 0, HEIGHT)) for x in (FEED, 0)]
    top = [((*path[k], HEIGHT), (*path[k + 1], HEIGHT)) for path in paths for k in range(len(path) - 1)]
    return posts + top + ([((loop_end, 0, HEIGHT), (loop_end + stub, 0, HEIGHT))] if stub else [])


def deck(stub, start=700.0, step=5.0, points=341):
    """The NEC-2 deck for one stub length. Frequencies are in MHz."""
    cards = [f"CM Dual-band wire inverted-F antenna over perfect ground, stub {stub:g} mm", "CE"]
    for tag, (a, b) in enumerate(wires(stub), 1):
        segments = max(1, round(np.linalg.norm(np.subtract(a, b)) / SEGMENT))
        cards.append(f"GW {tag} {segments} " + " ".join(f"{x:g}" for x in (*a, *b, RADIUS)))
    pattern = f"{90 / THETA_STEP:g} {360 / PHI_STEP:g} 1000 {THETA_STEP / 2:g} 0 {THETA_STEP:g} {PHI_STEP:g}"
    cards += ["GS 0 0 0.001", "GE 1", "GN 1", f"LD 5 0 0 0 {CONDUCTIVITY:g}", "EX 0 1 1 0 1 0"]
    cards += [f"FR 0 {points} 0 0 {start:g} {step:g}", f"RP 0 {pattern}", "EN"]
    return "\n".join(cards) + "\n"


def simulate(text, nec2c="nec2c"):
    """Arrays of frequency, S11, efficiency, and the pattern's power for 1 W available."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in.nec").write_text(text)
        subprocess.run([nec2c, "-i", "in.nec", "-o", "out.txt"], cwd=folder, check=True)
        blocks = Path(folder, "out.txt").read_text().split("FREQUENCY :")[1:]
    return [np.array(column) for column in zip(*map(read_block, blocks), strict=True)]


def read_block(block):
    feed = block.split("ANTENNA INPUT PARAMETERS")[1].splitlines()[3].split()
    z = complex(float(feed[6]), float(feed[7]))
    efficiency = float(re.search(r"EFFICIENCY\s*=\s*(\S+)", block)[1]) / 100
    lines = block.split("RADIATION PATTERNS")[1].splitlines()
    rows = [line.split() for line in lines if re.match(r"\s*\d+\.\d\d\s", line)]
    theta, e_theta, e_phi = np.array([(row[0], row[-4], row[-2]) for row in rows], float).T
    solid_angle = np.sin(np.radians(theta)) * np.radians(THETA_STEP) * np.radians(PHI_STEP)
    pattern = np.sum((e_theta**2 + e_phi**2) * solid_angle) / (2 * 376.73)
    available = abs((z + Z0) / z) ** 2 / (8 * Z0)  # of the source that puts the deck's 1 V on the feed
    return float(block.split()[0]) * 1e6, (z - Z0) / (z + Z0), efficiency, pattern / available


def write(stub, folder):
    name, text = f"stub_{stub:g}mm", deck(stub)
    touchstone = [f"! Simulated, not measured: nec2c on {name}.nec", f"# Hz S RI R {Z0:g}"]
    table = ["frequency (Hz),efficiency,pattern power (W)"]
    for f, s, efficiency, pattern in zip(*simulate(text), strict=True):
        touchstone.append(f"{f:.0f} {s.real:.7f} {s.imag:.7f}")
        table.append(f"{f:.0f},{efficiency:.4f},{pattern:.5g}")
    for suffix, lines in {".nec": text.splitlines(), ".s1p": touchstone, ".csv": table}.items():
        (folder / (name + suffix)).write_text("\n".join(lines) + "\n", newline="\n")


if __name__ == "__main__":
    folder = Path("measurements/ifa")
    folder.mkdir(exist_ok=True)
    for stub in STUBS:
        write(stub, folder)
