"""Text files as editors, instruments and spreadsheets save them."""

import codecs
import os
import re
from collections.abc import Collection, Iterator
from contextvars import ContextVar
from itertools import chain
from pathlib import Path, PureWindowsPath
from typing import BinaryIO

from synth.errors import InputError
from synth.files import FilePath

MAX_FILE_BYTES = 2_000_000_000
# The names of the only files that may be read, while the page of `synth serve` runs a command. That guard
# rests on every input being opened by `text_blocks`.
UPLOADED: ContextVar[Collection[str] | None] = ContextVar("uploaded", default=None)

_BLOCK_BYTES = 1 << 19
_MARKS = {  # UTF-32 comes first, because its mark starts like that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_SIGNATURES = {
    (b"PK\x03\x04",): "a ZIP archive or a workbook; unpack it, or save the sheet as CSV",
    (b"\xd0\xcf\x11\xe0",): "an Office file; save the sheet as CSV",
    (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!\x1a"): "a compressed file; unpack it first",
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): "a Python pickle, which is never opened",
    (b"%PDF-",): "a PDF document",
    (b"{\\rtf",): "a rich-text document; save it as plain text",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_LEADING_MARKS = re.compile("^(?:\ufeff|ï»¿)+")


def read_text(path: FilePath, *, kind: str = "a file", largest: int = MAX_FILE_BYTES) -> str:
    """The text of a file with Unix line ends, whatever its encoding. This `kind` has at most `largest`."""
    blocks, size = [], 0
    for block in text_blocks(path, largest):
        blocks.append(block)
        size += len(block)
        if size > largest:
            raise InputError(f"this is too large for {kind}, whose limit is {largest / 1e6:g} MB", path)
    return "".join(blocks)


def text_blocks(path: FilePath, longest_line: int = MAX_FILE_BYTES) -> Iterator[str]:
    """The same text in blocks of whole lines, so that a large file is never in memory at once."""
    if (uploaded := UPLOADED.get()) is not None and str(Path(path)) not in uploaded:
        cause = "the page reads only files that were uploaded together"
        raise InputError(f"{cause}; drop {PureWindowsPath(path).name} on it too", path)
    try:
        with Path(path).open("rb") as file:
            line = 1
            for block in _whole_lines(_decoded(file, path), longest_line, path):
                block = _LEADING_MARKS.sub("", block) if line == 1 else block
                if "\r" in block:  # two carriage returns come from converting a file twice
                    block = block.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
                if not block.endswith("\n"):
                    block = block.rstrip("\0\x1a")  # old instruments pad the last sector with these
                if "\0" in block:
                    line += block.count("\n", 0, block.index("\0"))
                    raise InputError("the text turns into binary data here", path, line)
                line += block.count("\n")
                yield block
    except OSError as error:
        is_pattern = {"*", "?"} & set(os.fspath(path)) and not os.path.lexists(path)
        cause = "no file matches this pattern" if is_pattern else f"cannot be read: {error.strerror}"
        raise InputError(cause, path) from error
    except ValueError as error:
        raise InputError("cannot be read: no file can have this name", path) from error


def _decoded(file: BinaryIO, path: FilePath) -> Iterator[str]:
    too_large = InputError(f"the file is larger than the limit of {MAX_FILE_BYTES / 1e9:g} GB", path)
    if os.fstat(file.fileno()).st_size > MAX_FILE_BYTES:
        raise too_large
    head = file.read(_BLOCK_BYTES)
    encoding = _encoding(head, path)
    decoder = codecs.getincrementaldecoder(encoding)("strict" if encoding == "utf-8" else "replace")
    size = 0
    for raw in chain([head], iter(lambda: file.read(_BLOCK_BYTES), b""), [b""]):
        size += len(raw)
        if size > MAX_FILE_BYTES:  # a pipe does not tell its size
            raise too_large
        try:
            yield decoder.decode(raw, final=not raw)
        except UnicodeDecodeError:
            # Numbers and keywords are ASCII in every code page, so the choice only affects names.
            unread = decoder.getstate()[0] + raw
            decoder = codecs.getincrementaldecoder("cp1252")("replace")
            yield decoder.decode(unread.removeprefix(codecs.BOM_UTF8))


def _encoding(head: bytes, path: FilePath) -> str:
    """The encoding that the first bytes of a file show. Anything but text is refused."""
    for signatures, kind in _SIGNATURES.items():
        if head.startswith(signatures):
            raise InputError(f"this is not a text file but {kind}", path)
    sample = head[:4096]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    unmarked = "utf-8"
    if max(even, odd) > len(sample) / 4 + 2 * min(even, odd):
        unmarked = "utf-16-be" if even > odd else "utf-16-le"
    encoding = next((name for mark, name in _MARKS.items() if head.startswith(mark)), unmarked)
    text = sample.decode(encoding, "replace")
    text = text.rstrip("\0") or text
    if len(_CONTROL.findall(text)) > 1 + len(text) / 50:
        raise InputError("this is a binary file, not text", path)
    return encoding


def _whole_lines(pieces: Iterator[str], longest: int, path: FilePath) -> Iterator[str]:
    waiting: list[str] = []
    for piece in pieces:
        # A carriage return at the very end may be half of a line end.
        end = piece.rfind("\n") + 1 or piece.rstrip("\r").rfind("\r") + 1
        if end:
            yield "".join([*waiting, piece[:end]])
            waiting = []
        waiting.append(piece[end:])
        # JSON needs no line ends, and is left to its own reader.
        if sum(map(len, waiting)) > longest and not waiting[0].lstrip("\ufeff \t").startswith("{"):
            raise InputError(f"a line is longer than the limit of {longest / 1e6:g} MB", path)
    if rest := "".join(waiting):
        yield rest
