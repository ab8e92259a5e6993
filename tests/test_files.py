from pathlib import Path

import pytest

from synth import InputError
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
