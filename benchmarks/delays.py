"""`synth.fit` on the corpus's channels, with delays and without.

    python benchmarks/delays.py

The figures are those of fitting.py; the RMS error counts wild samples too. Linux only.
"""

from measuring import CAP_SECONDS, CORPUS, HEADER, measured

import synth

CHANNELS = (
    "channel/cable_28dB.s4p",
    "channel/backplane_700mm.s4p",
    "channel/pcie_lane.s4p",
    "line/stripline_238mm.s2p",
)

if __name__ == "__main__":
    print(f"{'':22} {'with delays':38}   without\n{'':22} {HEADER}   {HEADER}")
    for name in CHANNELS:
        data = synth.read(CORPUS / name)
        both = [measured("rf-synth", data, delays=delays) for delays in (True, False)]
        cells = [f"{figures or f'none in {CAP_SECONDS} s'!s:38}" for figures in both]
        print(f"{name.split('/')[1]:22} {'   '.join(cells)}", flush=True)
