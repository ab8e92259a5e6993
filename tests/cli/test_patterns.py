from pathlib import Path

import pytest

from synth.cli.patterns import expand_patterns


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("b.s1p", "a.s1p", "a[1].s2p", "a1.s2p", ".hidden.s1p"):
        Path(name).touch()


def test_patterns_expand_in_place_and_in_order():
    assert expand_patterns(["fit", "*.s1p", "-o", "out/"]) == ["fit", "a.s1p", "b.s1p", "-o", "out/"]
    assert expand_patterns(["?.s1p"]) == ["a.s1p", "b.s1p"]


def test_brackets_stand_for_themselves():
    assert expand_patterns(["a[1].*", "[ab].s1p"]) == ["a[1].s2p", "[ab].s1p"]


def test_a_pattern_that_matches_nothing_is_told(cli):
    run = cli("check", "*.s4p")
    assert (run.status, "no file matches this pattern" in run.err) == (2, True)
