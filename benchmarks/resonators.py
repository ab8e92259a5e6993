"""How right and how complete the numerical solver's list of modes is.

`spheres` gives it layered spheres as if they were any body, and compares the list with Mie's.
`cylinders` compares cylinders and rings with a second solution, on finer grids and with another absorber.
"""

import sys
import time
from dataclasses import replace
from unittest.mock import patch

import numpy as np

from synth.errors import collected_warnings
from synth.resonators import Body, find_modes, grid

SPHERES = [
    *(([1], [er]) for er in (3, 6, 10, 38, 100, 1000)),
    ([0.7, 1], [1, 38]),
    ([0.5, 1], [80, 10]),
    ([0.4, 0.7, 1], [38, 2, 20]),
    ([0.99, 1], [1, 90]),
]
CYLINDERS = [  # the hole and the height, in radii, and er
    *((0, height, er) for er in (4, 10, 38, 300) for height in (0.2, 1, 6)),
    *((hole, height, er) for er in (10, 80) for hole, height in ((0.1, 0.8), (0.5, 2), (0.8, 0.4))),
]
OTHER = {"_TURN": np.exp(1j), "_DEPTH": 12, "_CELLS_A_WAVELENGTH": 17, "_CELLS_ACROSS": 19, "_GROWTH": 0.22}


def compare(label, body, reference):
    start = time.process_time()
    with collected_warnings():
        modes = find_modes(body)
        seconds = time.process_time() - start
        expected = reference()
    errors, spurious = [], 0
    for mode in modes:
        pairs = [(mode.frequency / other.frequency - 1, mode.q / other.q - 1) for other in expected]
        nearest = int(np.argmin(np.abs(pairs) @ [1, 0.01]))
        if abs(pairs[nearest][0]) > 0.01:
            spurious += 1
        else:
            renamed = expected.pop(nearest).name != mode.name and body._shape != "outline"
            errors.append((*np.abs(pairs[nearest]), renamed))
    missing = sum(other.frequency < 0.995 * modes[-1].frequency for other in expected)
    frequency, q, _ = np.max(errors, axis=0)
    renamed = sum(error[2] for error in errors)
    print(
        f"{label:42} {len(modes)} modes, {missing} missing, {spurious} spurious,"
        f" {renamed} renamed; frequency {frequency:.3%}, Q {q:.1%}; {seconds:.1f} s",
        *(mode.name + "?" * bool(mode.caution) for mode in modes),
        flush=True,
    )


def spheres():
    for radii, ers in SPHERES:
        body = Body.sphere(radii, ers)

        def each_order(body=body):
            return [mode for mode in find_modes(body) for _ in range((mode.degeneracy + 1) // 2)]

        compare(f"radii {radii}, er {ers}", replace(body, _shape="outline"), each_order)


def cylinders():
    for hole, height, er in CYLINDERS:
        body = Body.ring(1, hole, height, er) if hole else Body.cylinder(1, height, er)

        def again(body=body):
            with patch.multiple(grid, **OTHER):
                return find_modes(body, count=9)

        compare(f"hole {hole}, height {height}, er {er}", body, again)


if __name__ == "__main__":
    for name in sys.argv[1:] or ("spheres", "cylinders"):
        {"spheres": spheres, "cylinders": cylinders}[name]()
