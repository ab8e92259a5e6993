"""Write measurements/pifa_table2.s1p: the S11 of the PIFA circuit in Table 2 of [yousaf2016].

The response comes from the circuit's closed form, with nothing of rf-synth in it, so the file can judge
a fit. Run it from the folder that holds `measurements/`.
"""

from pathlib import Path

import numpy as np

R0, C0, Z0 = 2.48e3, 0.36e-12, 50.0
# Each branch is R and L in series with C ‖ R′. The table rounds C4 to -0.001 pF, which is unstable.
BRANCHES = [
    (1.63, 13.58e-9, 10004.77e-12, 3.0),
    (37.54, 107.59e-9, 0.262e-12, -100.13e3),
    (20.04, 16.48e-9, 0.63e-12, -1.913e3),
    (-16431.0, -355.40e-9, -0.0013e-12, 17.68e3),
    (30.88, 22.83e-9, 0.27e-12, -63.92e3),
    (3.11, 4.97e-9, 0.49e-12, -71.24e3),
]
HEADER = f"""\
! Computed, not measured: the dual-band PIFA circuit in Table 2 of Yousaf, Jung, Kim and Nah (2016),
! "Design, Analysis, and Equivalent Circuit Modeling of Dual Band PIFA Using a Stub for Performance
! Enhancement", with C4 = -0.0013 pF in place of the printed -0.001 pF, which is unstable.
! Written by examples/make_pifa_table2.py.
# Hz S RI R {Z0:g}
"""


def reflection(f):
    s = 2j * np.pi * f
    y = 1 / R0 + s * C0
    for resistance, inductance, capacitance, leak in BRANCHES:
        y += 1 / (resistance + s * inductance + 1 / (s * capacitance + 1 / leak))
    return (1 - Z0 * y) / (1 + Z0 * y)


if __name__ == "__main__":
    frequency = 2e6 * np.arange(1, 2001)
    rows = zip(frequency.tolist(), reflection(frequency).tolist(), strict=True)
    text = HEADER + "".join(f"{f:.0f} {s.real!r} {s.imag!r}\n" for f, s in rows)
    Path("measurements/pifa_table2.s1p").write_text(text, encoding="ascii", newline="\n")
