"""The fast model against openEMS, on boards that it was not developed on.

python benchmarks/boards.py [--mesh 1] [NAME ...]
"""

import argparse
import os
import warnings

from synth.cascade import Design
from synth.filters import design_filter
from synth.layout import full_wave
from synth.lines import Substrate


def block(kind, width, length, more=""):
    return f'{{ type = "{kind}", width = "{width}mm", length = "{length}mm"{more and ", "}{more} }}'


def board(height, er, stop, *blocks, metal="conductivity = inf"):
    text = f"""version = 2
        sweep = {{ start = "{stop / 20}GHz", stop = "{stop}GHz", points = 400 }}
        substrate = {{ height = "{height}mm", er = {er}, {metal} }}
        block = [{", ".join(blocks)}]"""
    return lambda: Design(text, "board")


def specified(kind, band, order, height, er, **options):
    sheet = Substrate(height / 1e3, er)
    return lambda: design_filter(kind, (band[0] * 1e9, band[1] * 1e9), order, sheet, ripple=0.1, **options)


PAD, SLOT = block("line", 5, 4), block("line", 0.8, 7, 'kind = "aperture", aperture = "3mm"')
PAIR = block("coupled", 0.7, 7, 'gap = "0.25mm"')
BOARDS = {
    "thin_stub": board(0.635, 10.2, 8, block("open_stub", 0.3, 5)),
    "wide_stub": board(0.508, 3.66, 8, block("open_stub", 3, 7)),
    "fr4_stub": board(1.6, 4.4, 4, block("open_stub", 3, 16)),
    "shorted_stub": board(0.508, 3.66, 9, block("short_stub", 1.1, 12, 'via = "0.5mm"')),
    "cross": board(0.8, 4.4, 7, block("open_stub", 1.5, 12), block("open_stub", 1, 8)),
    "steps": specified("lowpass", (0, 5), 5, 0.508, 3.66, smallest=0.3e-3),
    "ceramic_steps": specified("lowpass", (0, 3), 3, 1.27, 10.2, smallest=0.3e-3),
    "stubs": specified("lowpass", (0, 3), 5, 0.787, 2.2, form="stubs", smallest=0.4e-3),
    "apertures": board(0.76, 3, 6, PAD, SLOT, PAD),
    "tapers": board(
        0.76, 3, 9, block("taper", 1.9, 5, 'end = { width = "7mm" }'), block("line", 0.6, 5),
        block("taper", 7, 5, 'end = { width = "1.9mm" }'),
    ),
    "coupled": specified("bandpass", (9.5, 10.5), 3, 0.635, 9.8, smallest=0.15e-3),
    "resonator": board(0.508, 3.66, 8, PAIR, PAIR),
    "thick_resonator": board(0.508, 3.66, 8, PAIR, PAIR, metal='conductivity = inf, thickness = "2oz"'),
    "defected_ground": specified("bandpass", (2.5, 5.5), 3, 0.508, 3.66, smallest=0.4e-3),
}  # fmt: skip


def features(analysis):
    edges = [edge for band in analysis.pass_bands for edge in (band.lower, band.upper) if edge]
    return {"edge": edges, "zero": analysis.zeros}


def compare(name, mesh):
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        design, before = BOARDS[name](), os.times().children_user
        solved = full_wave(design, mesh=mesh)
    predicted, found = design.analyze(), []
    for kind, true in features(solved.analysis).items():
        for f in true:
            nearest = min(features(predicted)[kind], key=lambda own: abs(own - f), default=float("nan"))
            found.append(f"{kind} {f / 1e9:.3f} GHz {nearest / f - 1:+.1%}")
    worst = abs(abs(predicted.network.s) - abs(solved.analysis.network.s)).max()
    cost = f"{solved.cells:,} cells, {os.times().children_user - before:.0f} s of CPU"
    print(f"{name}: {', '.join(found)}; |S| within {worst:.2f}; {cost}")
    print(
        "".join(f"    {line}\n" for line in [*solved.outcomes, *(w.message for w in told)]),
        end="",
        flush=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BOARDS))
    parser.add_argument("--mesh", type=float, default=1.0)
    arguments = parser.parse_args()
    for name in arguments.names or BOARDS:
        compare(name, arguments.mesh)
