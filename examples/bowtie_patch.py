"""The bowtie patch of [moussakhani2006] against its flare and its feed, and a netlist of one of them.

Everything here is computed from the line model. Writes bowtie.s1p and bowtie.cir.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

import synth
from synth.antennas import Bowtie
from synth.lines import Substrate
from synth.reading import touchstone_text

rectangle = Bowtie(18.75e-3, 25.2e-3, Substrate(1.6e-3, 4.4, tand=0.02))
patches = {flare: replace(rectangle, flare_deg=flare).matched() for flare in (0, 10, 20, 30)}

print("flare deg  waist mm  resonance GHz  feed for 50 ohm, mm")
for flare, patch in patches.items():
    print(f"{flare:9}  {patch.waist * 1e3:8.2f}  {patch.resonance / 1e9:13.3f}  {patch.feed * 1e3:19.2f}")

patch = patches[20]
print("\nWith a flare of 20 deg, at resonance:\nfeed mm  R ohm  X ohm  S11 dB")
for feed in (0, 2e-3, 4e-3, 6e-3, 8e-3):
    moved = replace(patch, feed=feed)
    z, s11 = moved.impedance(patch.resonance), moved.s11(patch.resonance)
    print(f"{feed * 1e3:7.0f}  {z.real:5.1f}  {z.imag:5.1f}  {20 * np.log10(abs(s11)):6.1f}")

network = patch.network(np.linspace(2.5e9, 4.5e9, 201))
model = synth.fit(network)
Path("bowtie.s1p").write_text(touchstone_text(network, ["Computed: a bowtie patch with a flare of 20 deg"]))
Path("bowtie.cir").write_text(synth.export(synth.synthesize(model), name="bowtie"))
print(f"\nWrote bowtie.s1p, and bowtie.cir with {model.order} poles")
