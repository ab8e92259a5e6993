"""Parts with a Q, from a series of values or from a file; and data between its samples."""

import runpy
from itertools import product

import numpy as np
import pytest

from synth.cascade import Data, tune
from synth.components.stock import stock_values
from synth.errors import InputError, SynthWarning
from synth.reading import touchstone_text

from support import networks
from support.designs import EXAMPLES, block, design_of

SWEEP = (1e8, 3e9, 30)
F = np.linspace(*SWEEP)
COIL = 0.4 + 2j * np.pi * F * 10e-9
E12 = np.array([1, 1.2, 1.5, 1.8, 2.2, 2.7, 3.3, 3.9, 4.7, 5.6, 6.8, 8.2])


@pytest.mark.parametrize("part", [{"l": 10e-9}, {"c": 2e-12}])
def test_a_part_has_its_q_at_its_frequency(part):
    design = design_of(block("series", q=40, **part), frequency=1e9, sweep=(1e9, 1e9, 1))
    (z,) = networks.series_impedance(design.network().s)
    assert abs(z.imag) / z.real == pytest.approx(40)


def test_the_series_are_the_standard_ones():
    assert stock_values("E12", 1e-9, 9e-9) == pytest.approx(E12 * 1e-9)
    assert stock_values("E24", 26, 48) == pytest.approx([27, 30, 33, 36, 39, 43, 47])
    assert stock_values("E96", 480, 520) == pytest.approx([487, 499, 511])


def test_a_value_moves_onto_its_series():
    with pytest.warns(SynthWarning, match="4.5 nH is not in E12, so 4.7 nH is used"):
        design = design_of(block("series", l=4.5e-9, values="E12"), sweep=SWEEP)
    assert networks.series_impedance(design.network().s) == pytest.approx(2j * np.pi * F * 4.7e-9)


def test_tuning_ends_on_the_best_values_that_can_be_bought():
    coil = block("series", l={"value": 1e-9, "min": 1e-9, "max": 82e-9}, r=0.45, values="E12")
    capacitor = block("shunt", c={"value": 1e-12, "min": 1e-12, "max": 8.2e-12}, values="E12")
    goal = {"type": "pass", "band": [0.95e9, 1.05e9], "return_loss": 15, "port": "1"}
    tuned = tune(design_of(coil, capacitor, z0=[50, 180], goal=[goal]))

    def return_loss(henries, farads):
        s = 2j * np.pi * np.linspace(0.95e9, 1.05e9, 401)
        z = 0.45 + s * henries + 1 / (s * farads + 1 / 180)  # the fixed resistance stays off the series
        return -20 * np.log10(abs((z - 50) / (z + 50)).max())

    best = max(product(np.r_[E12, 10 * E12] * 1e-9, E12 * 1e-12), key=lambda pair: return_loss(*pair))
    assert [*tuned.free.values()] == pytest.approx(best, rel=1e-12, abs=0)
    assert tuned.check()[0].reached == pytest.approx(return_loss(*best))


@pytest.mark.parametrize("measured", [networks.one_port, networks.in_series, networks.in_shunt])
@pytest.mark.parametrize(("kind", "mounted"), [("series", networks.in_series), ("shunt", networks.in_shunt)])
def test_a_vendors_file_is_mounted_either_way(tmp_path, measured, kind, mounted):
    data = measured(F, COIL)
    (path := tmp_path / f"coil.s{data.nports}p").write_text(touchstone_text(data))
    assert abs(design_of(block(kind, file=path), sweep=SWEEP).network().s - mounted(F, COIL).s).max() < 1e-9


def test_a_series_two_port_is_in_shunt_with_one_end_on_ground(tmp_path):
    (path := tmp_path / "coil.s2p").write_text(touchstone_text(networks.in_series(F, COIL)))
    design = design_of(block("touchstone", "a 0", file=path), ports=["a"], sweep=SWEEP)
    assert design.network().z[:, 0, 0] == pytest.approx(COIL)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"l": 1e-9, "q": 50}, "a Q needs the frequency"),
        ({"r": 1, "q": 50}, "this block has none"),
        ({"l": 1e-9, "values": "E25"}, "unknown series 'E25'"),
        ({"l": {"value": 1.3e-9, "min": 1.25e-9, "max": 1.4e-9}, "values": "E12"}, "no value of E12"),
        ({"l": 1e-9, "file": "coil.s2p"}, "the file is the whole part"),
        ({"file": EXAMPLES.parent / "measurements/fet.s2p"}, "no part in series or in shunt"),
    ],
)
def test_a_wrong_part_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        design_of(block("series", **keys))


def test_the_corner_of_a_plane_is_not_taken_for_a_delay():
    plane = runpy.run_path(str(EXAMPLES / "make_network_data.py"))["plane"]()
    assert abs(Data(plane[::2], ports=(1, 5)).s(plane.f) - plane.s[:, ::4, ::4]).max() < 1e-3
