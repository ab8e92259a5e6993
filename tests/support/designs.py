"""Designs for tests, from their keys."""

import runpy

from synth.cascade import Design

from support import ROOT

EXAMPLES = ROOT / "examples"
FET = ROOT / "measurements" / "fet.s2p"

random_design = runpy.run_path(str(EXAMPLES / "random_network.py"))["random_design"]


def design_of(*blocks, sweep=(0, 3e9, 31), **keys):
    return Design(
        {"sweep": dict(zip(("start", "stop", "points"), sweep, strict=True)), "block": blocks, **keys}
    )


def block(kind, nodes=None, **keys):
    """`nodes` are parted by spaces."""
    return {"type": kind, "nodes": nodes and nodes.split(), **keys}


def line(nodes=None, z0=50, length=0.03, **keys):
    return block("line", nodes, z0=z0, eps_eff=1, length=length, **keys)
