from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from synth.errors import SynthWarning, collected_warnings, warn


def test_each_thread_collects_its_own_warnings():
    together = Barrier(2, timeout=30)

    def work(name):
        with collected_warnings() as notes:
            together.wait()
            warn(name)
            together.wait()
        return notes

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(work, "ab")) == [["a"], ["b"]]


def test_collectors_nest():
    with pytest.warns(SynthWarning) as shown, collected_warnings(pass_on=True) as outer:
        with collected_warnings() as inner:
            warn("a trial")
            warn("a trial")
        warn("the result")
    assert (inner, outer) == (["a trial"], ["the result"])
    assert [str(warning.message) for warning in shown] == ["the result"]
