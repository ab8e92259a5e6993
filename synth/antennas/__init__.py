"""Antennas: where their power goes, how their circuits change with a dimension, and a bowtie patch."""

from synth.antennas.bowtie import Bowtie
from synth.antennas.family import study_family
from synth.antennas.matching import Band, Resonance
from synth.antennas.power import tally_power
from synth.antennas.study import Quantity, Study
from synth.antennas.tally import PowerTally

__all__ = ["Band", "Bowtie", "PowerTally", "Quantity", "Resonance", "Study", "study_family", "tally_power"]
