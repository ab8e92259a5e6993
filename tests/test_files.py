import os
from pathlib import Path

import pytest

from synth import InputError, files
from synth.files import write_files


def test_an_input_is_never_replaced_under_any_name(tmp_path):
    source = tmp_path / "in.s1p"
    source.write_text("data")
    (tmp_path / "soft").symlink_to(source)
    (tmp_path / "hard").hardlink_to(source)
    for name in ("in.s1p", "soft", "hard", f"../{tmp_path.name}/in.s1p"):
        with pytest.raises(InputError, match="replace an input"):
            write_files({tmp_path / name: "netlist"}, [source])
    assert source.read_text() == "data"


@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failure_midway_leaves_everything_as_it_was(failure, tmp_path, monkeypatch):
    (tmp_path / "a").write_text("old")
    write = Path.write_bytes

    def half(path, content):
        write(path, content[:2])
        if content == b"second":
            raise failure

    monkeypatch.setattr(Path, "write_bytes", half)
    with pytest.raises((InputError, KeyboardInterrupt)):
        write_files({tmp_path / "a": "first", tmp_path / "b": "second"})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old"}


def test_a_read_only_file_stops_every_output(tmp_path):
    (tmp_path / "b").write_text("old")
    (tmp_path / "b").chmod(0o444)
    with pytest.raises(InputError, match="read-only"):
        write_files({tmp_path / "a": "first", tmp_path / "b": "second"})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"b": "old"}


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
@pytest.mark.parametrize("mode", [0o600, 0o664, 0o755])
def test_a_replaced_file_keeps_its_permissions(tmp_path, mode):
    (tmp_path / "a").write_text("old")
    (tmp_path / "a").chmod(mode)
    write_files({tmp_path / "a": "new"})
    assert ((tmp_path / "a").read_text(), (tmp_path / "a").stat().st_mode & 0o777) == ("new", mode)


def test_a_file_that_another_program_holds_stops_every_output(tmp_path, monkeypatch):
    for name in "ab":
        (tmp_path / name).write_text("old")
    plain = Path.open

    def as_on_windows(path, mode="r", *more, **named):
        if path.name == "b" and "+" in mode:
            raise PermissionError(13, "Permission denied")
        return plain(path, mode, *more, **named)

    monkeypatch.setattr(Path, "open", as_on_windows)
    with pytest.raises(InputError, match="cannot be written"):
        write_files({tmp_path / "a": "first", tmp_path / "b": "second"})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old", "b": "old"}


def test_outputs_that_differ_in_case_alone_are_one_file_on_windows_and_macos(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "_IGNORES_CASE", True)
    with pytest.raises(InputError, match="two outputs"):
        files.check_outputs([tmp_path / "a.cir", tmp_path / "A.cir"])
