import numpy as np
import pytest

from synth import Circuit, InputError, SynthWarning, fit
from synth.antennas import study_family
from synth.antennas.dimension import parse_values, values_in_names
from synth.antennas.tracking import follow
from synth.errors import collected_warnings

from support import ROOT
from support.antennas import network

F = np.linspace(0.5e9, 3e9, 251)
S = 2j * np.pi * F


def branch(r, inductance, f0):
    return 1 / (r + S * inductance + 1 / (S / (inductance * (2 * np.pi * f0) ** 2) - 1e-5))


def member(x):
    """One resonance climbs past the other as x goes from 0 to 3."""
    y = (
        1 / (2000 + 500 * x)
        + S * (4 - x) * 1e-13
        + branch(20, 1e-7, 1.2e9 + 0.2e9 * x)
        + branch(45, 3e-8, 1.5e9)
    )
    return network(F, 1 / y)


def test_branches_are_followed_through_a_crossing():
    x = np.array([2, 0, 3, 1])
    study = study_family([member(k) for k in x], values=x, order=4, tol=1e-8)
    x, found = np.sort(x), {name: row.values for name, row in study.quantities.items()}
    moving, fixed = (1, 2) if found["R1"][0] < 30 else (2, 1)
    capacitance = 1 / (1e-7 * (2 * np.pi * (1.2e9 + 0.2e9 * x)) ** 2)
    expected = {
        "R0": 2000 + 500 * x,
        "C0": (4 - x) * 1e-13,
        f"R{moving}": [20] * 4,
        f"L{fixed}": [3e-8] * 4,
        f"C{moving}/L{moving}": capacitance / 1e-7,
        f"G{fixed}/R{fixed}": [-1e-5 / 45] * 4,
    }
    for name, values in expected.items():
        assert found[name] == pytest.approx(values, rel=1e-3, abs=0), name
    r = study.correlations()
    assert (r["R0"], r["C0"]) == pytest.approx((1, -1))
    assert r[f"C{moving}"] == pytest.approx(np.corrcoef(x, capacitance)[0, 1], abs=1e-4)
    assert study.correlations(against="C0")["R0"] == pytest.approx(-1)


def test_the_stub_keeps_both_resonances_in_place():
    paths = sorted((ROOT / "measurements/ifa").glob("*.s1p"))
    study = study_family(paths, efficiency=[path.with_suffix(".csv") for path in paths])
    assert study.dimension.values == pytest.approx([0, 2.8e-3, 6.8e-3, 10.8e-3])
    assert all(np.isfinite(row.values).all() for row in study.quantities.values())
    for n, f in ((1, 927e6), (2, 1893e6)):
        assert study.quantities[f"resonance {n}"].values == pytest.approx([f] * 4, rel=0.01)
    for k, name in enumerate(study.names):
        f, _, pattern = np.loadtxt(name.replace(".s1p", ".csv"), delimiter=",", skiprows=1).T
        low, high, radiated = (study.quantities[f"band 1 {x}"].values[k] for x in ("low", "high", "radiated"))
        assert radiated == pytest.approx(np.interp(np.linspace(low, high, 500), f, pattern).mean(), rel=0.02)


def test_a_z_study_has_l0_and_no_trend_in_what_is_constant():
    family = [network(F, 3 + S * k * 1e-9 + 1 / (1 / 80 + S * 1e-11 + 1 / (S * 1e-9))) for k in (1, 2, 3)]
    study = study_family(family, values=["1mm", "2mm", "3mm"], parameter="z", order=2, tol=1e-9)
    assert study.quantities["L0"].values == pytest.approx([1e-9, 2e-9, 3e-9], rel=1e-6, abs=0)
    assert np.isnan(study.correlations()["R0"])


def test_a_branch_that_a_member_lacks_is_a_gap():
    family = [network(F, 1 / (branch(30, 1e-7, 1e9) + k * branch(30, 1e-7, 2e9) + 1e-4)) for k in (0, 1)]
    models = [fit(data, parameter="y", order=order) for data, order in zip(family, (2, 4), strict=True)]
    with pytest.warns(SynthWarning, match="differ in order"):
        study = study_family(models, values=[0, 1])
    assert study.quantities["R2"].values == pytest.approx([np.nan, 30], rel=1e-3, nan_ok=True)
    assert np.isnan(study.quantities["band 2 width"].values).tolist() == [True, False]
    assert np.isnan(list(study.correlations().values())).all()


def test_spare_poles_that_do_nothing_are_gaps_too():
    family = [network(F, 1 / (branch(30, 1e-7, 1e9) + k * branch(30, 1e-7, 2e9) + 1e-4)) for k in (0, 1)]
    study = study_family(family, values=[0, 1], order=4)
    assert study.quantities["R2"].values == pytest.approx([np.nan, 30], rel=1e-3, nan_ok=True)
    assert "R3" not in study.quantities
    assert ["L2", "-", "100", "nH", "-"] in [line.split() for line in str(study).splitlines()]


def test_tracks_keep_their_order_and_bridge_a_gap():
    tracks = follow([[1, 2, 9], [2.1, 3.1], [], [9.2, 3.2, 2.2]], lambda a, b: abs(a - b))
    assert tracks == [[1, 2.1, None, 2.2], [2, 3.1, None, 3.2], [9, None, None, 9.2]]


@pytest.mark.parametrize(
    ("names", "values", "unit"),
    [
        (["v2/ant3_l0mm.s1p", "v3/ant3_l10.8mm.s1p"], [0, 0.0108], "m"),
        (["stub_2p8mm_b.ts", "stub_3mm_b.json"], [0.0028, 0.003], "m"),
        (["c-1pF.s1p", "c-2.2pF.s1p"], [1e-12, 2.2e-12], "F"),
        (["x=-1.s1p", "x=1.5.s1p"], [-1, 1.5], ""),
        (["run1final.s1p", "run2final.s1p"], [1, 2], ""),
    ],
)
def test_values_from_names(names, values, unit):
    assert values_in_names(names) == (values, unit)


@pytest.mark.parametrize("values", [["1", "2", "3mm"], ["1mm", "2pF"], ["1", "nan"], ["1", ""]])
def test_values_of_mixed_kinds(values):
    with pytest.raises(InputError, match="one kind"):
        parse_values(values)


@pytest.mark.parametrize(
    ("count", "options", "cause"),
    [
        (1, {"values": [1]}, "at least two"),
        (2, {}, "--values"),
        (2, {"names": ["a1_1.s1p", "a2_2.s1p"]}, "just one number"),
        (2, {"values": [1, 2, 3]}, "2 antennas and 3 values"),
        (2, {"values": ["1mm", "0.1cm"]}, "same value"),
        (2, {"values": [1, 2], "efficiency": [0.5]}, "1 efficiencies"),
        (2, {"values": [1, 2]}, "does not record its band"),
    ],
)
def test_bad_requests(count, options, cause):
    with pytest.raises(InputError, match=cause):
        study_family([Circuit.from_branches([{"r": 50}]).model()] * count, **options)


def test_only_the_fits_that_are_kept_are_warned_of_and_by_name():
    noisy = member(1)
    noisy.s = 0.8 * noisy.s + np.random.default_rng(0).normal(scale=0.1, size=noisy.s.shape)
    with collected_warnings() as told:
        study = study_family([member(0), noisy], values=[0, 1], names=["clean", "noisy"], order=4)
    notes = study.members[1].model.origin.notes
    assert notes
    assert [text for text in told if text.endswith(notes)] == [f"noisy: {note}" for note in notes]
    assert not any(text.startswith("clean") for text in told)
