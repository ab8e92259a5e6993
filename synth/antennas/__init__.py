"""Antennas: where their power goes, how their circuits change with a dimension, and a bowtie patch."""

from synth.antennas.bowtie import Bowtie
from synth.antennas.matching import Band, Resonance
from synth.antennas.power import PowerTally, tally_power
from synth.antennas.study import Quantity, Study, study_family

__all__ = ["Band", "Bowtie", "PowerTally", "Quantity", "Resonance", "Study", "study_family", "tally_power"]
