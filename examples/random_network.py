"""Write a seeded random network of parts and ideal lines, as a design and as its netlist.

python examples/random_network.py [SEED]

The tests run such netlists in ngspice, and compare its AC analysis and operating point with the design.
"""

import sys
from pathlib import Path

import numpy as np

import synth
from synth.cascade import Design


def random_design(seed: int) -> Design:
    """One to four ports. A tree of blocks reaches every node, and more blocks close loops or go to ground."""
    random = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    def part() -> dict:
        sizes = {"r": between(2, 500), "l": between(1e-9, 3e-8), "c": between(3e-13, 1e-11)}
        keys = {str(key): sizes[key] for key in random.choice(list(sizes), random.integers(1, 4), False)}
        has_q = keys.keys() != {"r"} and random.random() < 0.3
        return keys | {"parallel": random.random() < 0.4, "q": between(10, 200) if has_q else None}

    def line() -> dict:
        loss = between(1, 50) if random.random() < 0.3 else None
        return {"z0": between(20, 120), "eps_eff": between(1, 6), "length": between(3e-3, 0.08), "loss": loss}

    def across(a: str, b: str) -> dict:
        if (draw := random.random()) < 0.07:
            return {"type": "series", "nodes": [a, b], "r": 0}
        return {"nodes": [a, b]} | ({"type": "series"} | part() if draw < 0.65 else {"type": "line"} | line())

    nodes = [f"n{n}" for n in range(random.integers(4, 9))]
    blocks = [across(node, random.choice(nodes[:n])) for n, node in enumerate(nodes[1:], 1)]
    blocks += [across(*random.choice([*nodes, "0"], 2, False)) for _ in range(random.integers(0, 5))]
    for n, node in enumerate(nodes):
        kind = str(random.choice(["shunt", "open_stub", "short_stub"]))
        if sum(node in block["nodes"] for block in blocks) == 1 or n % 3 == 0:
            blocks.append({"type": kind, "nodes": [node]} | (part() if kind == "shunt" else line()))
    if random.random() < 0.4:
        modes = {"z_even": between(55, 110), "z_odd": between(25, 50), "eps_even": 3.1, "eps_odd": 2.6}
        blocks.append({"type": "coupled", "nodes": random.choice(nodes, 4, False), "length": 0.02} | modes)
    ports = random.choice(nodes, random.integers(1, 5), False)
    sweep = {"start": 0, "stop": 3e9, "points": 31}
    return Design(
        {
            "ports": ports,
            "z0": random.choice([25, 50, 75], len(ports)),
            "sweep": sweep,
            "frequency": 1e9,
            "block": blocks,
        }
    )


if __name__ == "__main__":
    design = random_design(int(sys.argv[1]) if len(sys.argv) > 1 else 0)
    design.save("random.toml")
    Path("random.cir").write_text(synth.export(design.circuit(), name="random"))
    print(design)
