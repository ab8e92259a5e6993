"""Hairpin and interdigital band-passes, and the high-pass and band-stop of stubs."""

import json
import math

import numpy as np
import pytest
from pytest import approx

from synth import InputError
from synth.cascade import Cascade, IdealLine, OpenStub, Section, ShortStub
from synth.filters import design_filter
from synth.filters.printed.commensurate import Commensurate
from synth.filters.prototype import Prototype
from synth.lines import Substrate
from synth.lines.substrate import C0

BOARD = Substrate(1.524e-3, 3.55, tand=0.0027)


@pytest.mark.parametrize(
    ("kind", "form", "band", "order", "passed", "stopped"),
    [
        ("bandpass", "hairpin", (0.88, 0.96), 4, [(0.88, 0.96)], [0.75, 1.1]),
        ("bandpass", "interdigital", (1.2, 1.4), 3, [(1.2, 1.4)], [0.7, 1.9]),
        ("highpass", None, (1.5, math.inf), 3, [(1.5, 3)], [0.3]),
        ("bandstop", None, (1.4, 3.4), 3, [(0.1, 1.4), (3.4, 4)], [2.2, 2.6]),
    ],
)
def test_each_form_passes_and_stops_where_it_was_asked_to(kind, form, band, order, passed, stopped):
    design = design_filter(kind, (band[0] * 1e9, band[1] * 1e9), order, BOARD, ripple=0.1, form=form)
    assert all(outcome.met for outcome in design.check()) and min(design.free.values()) >= 1e-4
    inside = np.concatenate([np.linspace(*each, 200) for each in passed])
    assert abs(design.cascade.s(inside * 1e9)[:, 0, 0]).max() < 10 ** (-16.4 / 20)
    assert abs(design.cascade.s(np.array(stopped) * 1e9)[:, 1, 0]).max() < 0.1


@pytest.mark.parametrize(("is_highpass", "order", "ripple"), [(True, 4, 0.1), (True, 3, 0), (False, 5, 0.5)])
def test_ideal_lines_of_the_found_impedances_have_the_stated_response(is_highpass, order, ripple):
    ideal = Commensurate(
        is_highpass, Prototype("chebyshev" if ripple else "butterworth", order, ripple), 1e9, 0.8
    )
    lines, length = [IdealLine(50 * z) for z in ideal.impedances()], C0 / 1e9 * 0.8 / (2 * math.pi)
    stub = ShortStub if is_highpass else OpenStub
    half = [Section(z, length * (1 + is_highpass)) if n % 2 else stub(z, length) for n, z in enumerate(lines)]
    f = np.linspace(0.2e9, 3.5e9, 50)
    s = Cascade([*half, *half[-2::-1]]).s(f)
    assert -20 * np.log10(abs(s[:, 1, 0])) == approx(ideal.loss(f), abs=0.01)
    assert ideal.loss(np.array([1e9])) == approx(ripple or 3.01, abs=1e-3)


@pytest.mark.parametrize(
    ("kind", "band", "order", "options", "cause"),
    [
        ("bandpass", (1, 1.4), 5, {"form": "hairpin", "smallest": 1e-3}, "gap after resonator 1"),
        ("bandpass", (5, 5.02), 3, {"form": "interdigital"}, "cannot make the filter"),
        ("bandpass", (1, 1.1), 1, {"form": "hairpin"}, "order 2 or more"),
        ("bandstop", (2.3, 2.5), 3, {}, "stub 1 needs .* but its least width"),
        ("bandstop", (1.5, 3.5), 4, {}, "odd number of stubs"),
        ("highpass", (1, 9), 3, {}, "stub 1 needs"),
    ],
)
def test_copper_that_cannot_be_made_is_refused_with_its_dimension(kind, band, order, options, cause):
    with pytest.raises(InputError, match=cause):
        design_filter(kind, (band[0] * 1e9, band[1] * 1e9), order, BOARD, ripple=0.1, **options)


def test_a_folded_filter_is_shorter_and_radiates_less(cli):
    def made(form, *more):
        words = "filter bandpass --band 2.3GHz:2.5GHz --order 3 --ripple 0.1dB --height 1.524mm --er 3.55"
        return cli(*words.split(), "--form", form, *more).out

    straight, folded = (json.loads(made(form, "--json")) for form in ("coupled", "hairpin"))
    assert folded["board_size"][0] < 0.6 * straight["board_size"][0]
    assert 0 < folded["radiation_loss"] < straight["radiation_loss"] / 3
    assert f"{1e3 * folded['board_size'][0]:.1f} mm by" in made("hairpin")
