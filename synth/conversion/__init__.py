"""A model in another form: as S, Y or Z, or as modes of low rank."""

from synth.conversion.inverse import convert_model

__all__ = ["convert_model"]
