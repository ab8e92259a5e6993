"""The time that a lumped filter takes, from its specification to its judged design.

python benchmarks/filters.py [REPEATS]

Each time is the least CPU time of REPEATS runs, without the start of Python. The status is 1 if a filter
takes over a second, or misses a goal.
"""

import sys
import time

from synth.filters import design_lumped_filter

MOST_SECONDS = 1
ELLIPTIC = {"kind": "lowpass", "band": (0, 30e6), "response": "elliptic", "ripple": 0.1}
IF = {"kind": "bandpass", "band": (65e6, 75e6), "ripple": 0.5, "reject": [(40, 55e6), (40, 90e6)]}
FILTERS = {
    "30 MHz elliptic low-pass": ELLIPTIC | {"reject": [(55, 41e6)]},
    "the same, of order 15": ELLIPTIC | {"order": 15, "reject": [(55, 31e6)]},
    "70 MHz band-pass": IF,
    "the same, E24 with a Q of 60": IF | {"q": 60, "values": "E24"},
}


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
    sys.exit(int(is_missed))
