import pytest

import synth
from synth import decoding
from synth.decoding import read_text

TEXT = "! mesuré à 25 °C\n1 2 3\n\n4 5 6\n" * 9


@pytest.mark.parametrize("block", [37, 1 << 19])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_encoding_and_line_end_gives_the_same_text(tmp_path, monkeypatch, encoding, ending, block):
    monkeypatch.setattr(decoding, "_BLOCK_BYTES", block)
    (tmp_path / "a").write_bytes(TEXT.replace("\n", ending).encode(encoding))
    assert read_text(tmp_path / "a") == TEXT


@pytest.mark.parametrize("encoding", ["shift_jis", "gbk", "cp1251"])
def test_other_code_pages_leave_the_numbers_alone(tmp_path, encoding):
    (tmp_path / "a").write_bytes("! Антенна\n1 2 3\n".encode(encoding))
    assert read_text(tmp_path / "a").split("\n")[1:] == ["1 2 3", ""]


@pytest.mark.parametrize("padding", [b"\x1a", b"\0" * 20])
def test_padding_at_the_end_is_dropped(tmp_path, padding):
    (tmp_path / "a").write_bytes(TEXT.encode() + padding)
    assert read_text(tmp_path / "a") == TEXT


def test_a_kind_of_file_can_have_a_limit_of_its_own(tmp_path):
    (path := tmp_path / "a.toml").write_text("a = 1\n" * 200_000)
    assert len(read_text(path, largest=1_200_000)) == 1_200_000
    with pytest.raises(synth.InputError, match="too large for a design, whose limit is 1 MB"):
        read_text(path, kind="a design", largest=1_000_000)


def test_zeros_in_the_middle_are_damage(tmp_path):
    (tmp_path / "a").write_bytes((TEXT + "\0\0" + TEXT).encode())
    with pytest.raises(synth.InputError, match="line 37: the text turns into binary"):
        read_text(tmp_path / "a")


@pytest.mark.parametrize("name", ["absent", ".", "a\0b", "a" * 5000])
def test_what_cannot_be_opened(tmp_path, name):
    with pytest.raises(synth.InputError, match="cannot be read"):
        read_text(tmp_path / name)
