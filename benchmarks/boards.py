"""The fast model against openEMS, on boards that it was not developed on.

python benchmarks/boards.py [--mesh 1] [--tune] [NAME ...]
"""

import argparse
import math
import os
import time
import warnings

from synth.cascade import Design
from synth.design.summary import radiation_fields
from synth.filters import design_filter
from synth.layout import full_wave
from synth.layout.board import size_fields
from synth.lines import Substrate


def block(kind, width, length, more=""):
    return f'{{ type = "{kind}", width = "{width}mm", length = "{length}mm"{more and ", "}{more} }}'


def board(height, er, stop, *blocks, metal="conductivity = inf"):
    text = f"""version = 2
        sweep = {{ start = "{stop / 20}GHz", stop = "{stop}GHz", points = 400 }}
        substrate = {{ height = "{height}mm", er = {er}, {metal} }}
        block = [{", ".join(blocks)}]"""
    return lambda: Design(text, "board")


def specified(kind, band, order, height, er, sheet=(), **options):
    sheet, options = Substrate(height / 1e3, er, **dict(sheet)), {"ripple": 0.1} | options
    return lambda: design_filter(kind, (band[0] * 1e9, band[1] * 1e9), order, sheet, **options)


def stepped(height, er, stop, *sizes):
    return board(height, er, stop, *(block("line", *each) for each in sizes))


FR4 = {"tand": 0.02}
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
    "wide_blocks": stepped(1.524, 3.55, 5, (0.6, 6), (22, 3), (0.6, 12), (22, 3), (0.6, 6)),
    "ceramic_blocks": stepped(0.635, 10.2, 7, (9, 1.2), (0.25, 5), (12, 1.8), (0.25, 5), (9, 1.2)),
    "hairpin": specified("bandpass", (2.3, 2.5), 3, 1.524, 3.55, form="hairpin"),
    "ceramic_hairpin": specified("bandpass", (1.8, 2.2), 5, 1.27, 10.2, form="hairpin"),
    "interdigital": specified("bandpass", (0.88, 0.96), 3, 1.524, 3.55, form="interdigital"),
    "fr4_interdigital": specified("bandpass", (1.4, 1.7), 4, 1.6, 4.4, FR4, form="interdigital", ripple=0.2),
    "highpass": specified("highpass", (1.5, math.inf), 3, 1.524, 3.55),
    "fr4_highpass": specified("highpass", (1, math.inf), 5, 1.6, 4.4, FR4),
    "bandstop": specified("bandstop", (1.7, 3.1), 3, 0.787, 2.2, ripple=0),
    "fr4_bandstop": specified("bandstop", (1.3, 3.5), 3, 1.6, 4.4, FR4),
    "radiating": specified("bandpass", (5.6, 6), 3, 0.787, 2.2, {"conductivity": math.inf}),
}  # fmt: skip


def features(analysis):
    edges = [edge for band in analysis.pass_bands for edge in (band.lower, band.upper) if edge]
    return {"edge": edges, "zero": analysis.zeros}


def compare(name, mesh, tune):
    with warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        start = time.process_time()
        design, before = BOARDS[name](), os.times().children_user
        made = time.process_time() - start
        solved = full_wave(design, mesh=mesh)
    start = time.process_time()
    predicted, found = design.analyze(), []
    seconds = f"made in {made:.1f} s and predicted in {time.process_time() - start:.2f} s"
    for kind, true in features(solved.analysis).items():
        for f in true:
            nearest = min(features(predicted)[kind], key=lambda own: abs(own - f), default=float("nan"))
            found.append(f"{kind} {f / 1e9:.3f} GHz {nearest / f - 1:+.1%}")
    worst = abs(abs(predicted.network.s) - abs(solved.analysis.network.s)).max()
    cost = f"{solved.cells:,} cells, {os.times().children_user - before:.0f} s of CPU"
    print(f"{name}: {', '.join(found)}; |S| within {worst:.2f}; {cost}")
    middle = abs(design.f - sum(predicted.pass_bands[0].middle) / 2).argmin()
    losses = " and ".join(f"{each.insertion_loss[middle]:.2f}" for each in (predicted, solved.analysis))
    lines = [seconds, f"loss in the middle, predicted and in openEMS: {losses} dB"]
    lines += [
        ": ".join(field)
        for field in radiation_fields(design, predicted.pass_bands[0].middle) + size_fields(design)
    ]
    lines += [*solved.outcomes, *(w.message for w in told)]
    if tune and design.goals:
        lines.append(f"tuned: {full_wave(design, mesh=mesh, tune=True)}")
    print("".join(f"    {line}\n" for line in lines), end="", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BOARDS))
    parser.add_argument("--mesh", type=float, default=1.0)
    parser.add_argument("--tune", action="store_true", help="also tune each filter in openEMS")
    arguments = parser.parse_args()
    for name in arguments.names or BOARDS:
        compare(name, arguments.mesh, arguments.tune)
