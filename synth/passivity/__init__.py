"""Passivity from DC to infinity: the check, with its proof, and the repair."""

from synth.passivity.check import Passivity, amplifies, check_passivity

__all__ = ["Passivity", "amplifies", "check_passivity"]
