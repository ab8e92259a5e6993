"""The corpus's real files, with no options, against the limits that come with them."""

import csv
import warnings

import pytest

import synth

from support import CORPUS, corpus, ngspice
from support.networks import assert_passive, rms

TABLE = CORPUS / "cases.tsv"
CASES = list(csv.DictReader(TABLE.read_text().splitlines(), delimiter="\t")) if TABLE.exists() else []
QUICK = [case for case in CASES if case["group"] in ("core", "active")]


def test_the_cases_are_there():
    corpus("cases.tsv")
    assert len(QUICK) > 20


@pytest.mark.parametrize("case", QUICK, ids=lambda case: case["path"])
def test_case(case):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", synth.SynthWarning)
        data = synth.read(corpus(case["path"]))
        model = synth.fit(data)
    assert rms(model, data) <= float(case["rms_limit"])
    assert model.order <= int(case["order_limit"])
    if case["group"] != "active":
        assert_passive(model, data)
    f = data.f[1 :: len(data.f) // 3]
    simulated = ngspice.s_parameters(synth.export(synth.synthesize(model)), model.z0, f, columns=[0])
    assert simulated == pytest.approx(model.s(f)[:, :, :1], abs=1e-6)


@pytest.mark.parametrize("parameter", "yz")
@pytest.mark.parametrize("name", ["component/inductor_emx.s2p", "filter/bandpass_lossless.s2p"])
def test_y_and_z_whose_poles_are_at_the_axis(name, parameter):
    data = synth.read(corpus(name))
    model = synth.fit(data, parameter=parameter)
    assert model.parameter == parameter
    assert rms(model, data) == pytest.approx(model.origin.rms, rel=0.01)
    assert rms(model, data) <= 1e-3
    assert_passive(model, data)
