"""Gain, stability and noise are judged by scikit-rf."""

import numpy as np
import pytest
from pytest import approx
from skrf import Frequency, Network

from synth import InputError
from synth.cascade import tune
from synth.matching import design_match

from support import corpus
from support.designs import FET

pytestmark = pytest.mark.filterwarnings("ignore::synth.SynthWarning")


def flat(path, s):
    sweep = Frequency.from_f([1e9, 2e9, 3e9], unit="Hz")
    Network(frequency=sweep, s=np.broadcast_to(s, (3, 2, 2)), z0=50).write_touchstone(str(path))
    return path


def test_a_stable_two_port_gets_its_maximum_available_gain(tmp_path):
    path = flat(tmp_path / "a.s2p", [[-0.5 - 0.4j, 0.03j], [-3 + 2j, 0.2 - 0.5j]])
    design = design_match(path, (2e9, 2e9), parts=2)
    (s,) = design.cascade.s(2e9)
    assert abs(s[1, 0]) ** 2 == approx(
        Network(str(path)).max_gain[1], rel=0.003
    )  # a part must be worth 0.01 dB
    assert abs(np.diag(s)).max() < 0.05 and all(name[0] in "LC" for name in design._variables)


@pytest.mark.parametrize("vendors", [False, True])
def test_a_transistor_that_can_oscillate_is_made_stable_and_stays_so(vendors):
    path = corpus("format/transistor_bfu520.s2p") if vendors else FET
    bare = Network(str(path))
    at = np.searchsorted(bare.f, 1.8e9)
    design = design_match(path, bare.f[[at, at]], parts=2, q=80, values="E24")
    assert bare.stability.min() < 0.9
    for each in (design, tune(design)):
        matched = each.cascade.network(bare.f)
        assert matched.stability.min() > 1 and abs(matched.s[:, [0, 1], [0, 1]]).max() < 1
        assert abs(matched.s[at, 1, 0]) > 1.1 * abs(bare.s[at, 1, 0])


def test_a_match_for_noise_gives_the_quietest_source():
    bare = Network(str(FET))
    at = np.searchsorted(bare.f, 1.8e9)
    band = bare.f[[at, at]]
    quiet, loud = (design_match(FET, band, parts=2, noise=noise) for noise in (True, False))
    blocks = quiet.cascade.blocks
    network = type(quiet.cascade)(blocks[: [type(block).__name__ for block in blocks].index("Data")])
    assert network.s(band[0])[0, 1, 1] == approx(bare.g_opt[at], abs=0.06)
    assert abs(quiet.cascade.s(band[0])[0, 1, 0]) < abs(loud.cascade.s(band[0])[0, 1, 0])
    assert quiet.check()[-1].reached == approx(bare.nfmin_db[at], abs=0.15)


def test_refusals(tmp_path):
    with pytest.raises(InputError, match="needs noise parameters"):
        design_match(flat(tmp_path / "a.s2p", [[0, 0], [3, 0]]), (2e9, 2e9), noise=True)
    # No one resistor outweighs both a very large and a very small negative resistance.
    wild = flat(tmp_path / "b.s2p", [[[s11, 0], [3, 0]] for s11 in (1.001, 0, -1.001)])
    with pytest.raises(InputError, match=r"no resistor .* makes it stable"):
        design_match(wild, (2e9, 2e9))
