"""The time that a filter takes, from its specification to its judged design.

python benchmarks/filters.py [REPEATS]

Times are CPU time without the start of Python; a lumped filter's is the least of REPEATS runs. The status is
1 if a lumped filter takes over 1 s, a printed one over 20 s or its prediction over 2 s, or one misses a goal.
"""

import math
import sys
import time

from synth.board.statics import excess
from synth.cascade import Design
from synth.filters import design_filter, design_lumped_filter
from synth.lines import Substrate

MOST_SECONDS = 1
ELLIPTIC = {"kind": "lowpass", "band": (0, 30e6), "response": "elliptic", "ripple": 0.1}
IF = {"kind": "bandpass", "band": (65e6, 75e6), "ripple": 0.5, "reject": [(40, 55e6), (40, 90e6)]}
FILTERS = {
    "30 MHz elliptic low-pass": ELLIPTIC | {"reject": [(55, 41e6)]},
    "the same, of order 15": ELLIPTIC | {"order": 15, "reject": [(55, 31e6)]},
    "70 MHz band-pass": IF,
    "the same, E24 with a Q of 60": IF | {"q": 60, "values": "E24"},
}
MOST_PRINTED, MOST_PREDICTED = 20, 2
BOARD = Substrate(1.524e-3, 3.55, tand=0.0027, thickness=35e-6)
PRINTED = {  # each of order 5, with 0.1 dB of ripple
    "hairpin": ("bandpass", (1.2e9, 1.4e9), "hairpin"),
    "interdigital": ("bandpass", (0.88e9, 0.96e9), "interdigital"),
    "high-pass of stubs": ("highpass", (1.5e9, math.inf), None),
    "band-stop of stubs": ("bandstop", (1.2e9, 3.6e9), None),
}


def timed_printed(kind, band, form):
    """The time to design it, and to predict it from its file, with no junction remembered."""
    excess.cache_clear()
    start = time.process_time()
    design = design_filter(kind, band, 5, BOARD, ripple=0.1, form=form)
    made = time.process_time()
    excess.cache_clear()
    Design(design.text_for("filter.toml")).analyze()
    return made - start, time.process_time() - made, all(outcome.met for outcome in design.check())


def timed(keywords):
    start = time.process_time()
    design = design_lumped_filter(**keywords)
    is_met = all(outcome.met for outcome in design.check())
    return time.process_time() - start, len(design.free), is_met


if __name__ == "__main__":
    repeats, is_missed = int(sys.argv[1]) if len(sys.argv) > 1 else 3, False
    print(f"{'':30} CPU s  parts  goals")
    for name, keywords in FILTERS.items():
        seconds, parts, is_met = min(timed(keywords) for _ in range(repeats))
        print(f"{name:30} {seconds:5.2f} {parts:6}  {'met' if is_met else 'MISSED'}")
        is_missed |= seconds > MOST_SECONDS or not is_met
    print(f"{'':30} CPU s  to predict")
    for name, request in PRINTED.items():
        seconds, predicted, is_met = timed_printed(*request)
        print(f"{name:30} {seconds:5.2f} {predicted:6.2f}  {'met' if is_met else 'MISSED'}")
        is_missed |= seconds > MOST_PRINTED or predicted > MOST_PREDICTED or not is_met
    sys.exit(int(is_missed))
