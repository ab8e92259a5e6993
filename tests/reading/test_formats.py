"""Files that are not network data, the limits, and what reading loads."""

import os
import pickle
import subprocess
import sys
import tracemalloc

import pytest

import synth
from synth import decoding, limits
from synth.reading import formats


class Trap:
    """Makes a folder when it is unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return os.mkdir, (str(self.path),)


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
@pytest.mark.parametrize("name", ["a.s2p", "a.ntwk"])
def test_pickles_are_never_loaded(refusal, tmp_path, protocol, name):
    refusal(pickle.dumps(Trap(tmp_path / "sprung"), protocol), name)
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b" \n", "empty"),
        (bytes(range(256)) * 9, "binary"),
        (b"PK\x03\x04rest", "save the sheet as CSV"),
        (b"<!DOCTYPE html>\n<html>", "web page"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        (b'{"format": "rf-synth model"}', "saved model"),
    ],
)
def test_other_files_are_named_for_what_they_are(refusal, content, cause):
    assert cause in refusal(content).cause


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("[Version] 2.0\n# GHz\n[Number of Ports] 1000000000\n1 0 0\n", "a.ts"),
        ("[Version] 2.0\n# GHz\n[Number of Ports] 2000\n1 0 0\n", "a.ts"),
        ("[Version] 2.0\n# GHz\n[Number of Ports] 1\n[Number of Frequencies] 1000000000\n1 0 0\n", "a.ts"),
        ("# GHz\n1 0 0\n", "a.s1000000000p"),
        (
            "CITIFILE A\nVAR FREQ MAG 1000000000\nDATA S RI\nSEG_LIST_BEGIN\nSEG 1 2 1e9\nSEG_LIST_END\n",
            "a.cti",
        ),
        (
            "CITIFILE A\nVAR FREQ MAG 10000000\nDATA S RI\nSEG_LIST_BEGIN\nSEG 1 2 1e7\nSEG_LIST_END\n",
            "a.cti",
        ),
        ("f (Hz),S(1,999999999) re,S(1,999999999) im\n1,0,0\n", "a.csv"),
    ],
)
def test_huge_claims_are_refused_in_little_memory(refusal, text, name):
    tracemalloc.start()
    try:
        refusal(text, name)
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()


def test_a_file_past_the_limit_is_not_opened_further(tmp_path):
    with (tmp_path / "huge.s2p").open("wb") as file:
        file.truncate(decoding.MAX_FILE_BYTES + 1)  # a hole, which takes no room
    with pytest.raises(synth.InputError, match="limit of 2 GB"):
        synth.read(tmp_path / "huge.s2p")


def test_the_limits_on_samples_and_tables(refusal, monkeypatch):
    rows = "".join(f"{f} 30 40\n" for f in range(1, 21))
    monkeypatch.setattr(limits, "MAX_SAMPLES", 19)
    assert "limit of 19" in refusal("# GHz Z RI\n" + rows).cause
    assert "limit of 19" in refusal("f/Hz R X\n" + rows, "a.txt").cause
    monkeypatch.setattr(formats, "MAX_TABLE_BYTES", 100)
    assert "a table or CITIfile has a limit" in refusal("f/Hz R X\n" + rows, "a.txt").cause


def test_reading_loads_no_heavy_module(tmp_path):
    (tmp_path / "a.s1p").write_text("# GHz S RI\n1 0 0\n")
    code = "import sys, skrf; before = set(sys.modules); import synth; synth.read(sys.argv[1]); "
    code += "print(*set(sys.modules) - before)"
    run = subprocess.run([sys.executable, "-c", code, tmp_path / "a.s1p"], capture_output=True, check=True)
    loaded = {name.partition(".")[0] for name in run.stdout.decode().split()}
    assert loaded - sys.stdlib_module_names <= {"synth", "numpy"}


@pytest.mark.parametrize("name", ["a.txt", "a.s2p"])
@pytest.mark.parametrize(
    "row", ["some words of prose\n", "! a comment\n", "# a remark\n", "12:00 1 event\n", "1 2 3 4\n", "word "]
)
def test_a_long_text_that_is_no_data_is_refused_from_its_start(refusal, monkeypatch, name, row):
    for module in (limits, formats):
        monkeypatch.setattr(module, "MAX_PREAMBLE_BYTES", 1000)
    monkeypatch.setattr(formats, "MAX_LINE_BYTES", 1000)
    monkeypatch.setattr(decoding, "_BLOCK_BYTES", 500)
    # A reader that gets as far as the zero byte calls the file binary.
    assert "binary" not in refusal(f"Title\n{row * 2000}\0\n", name).cause
