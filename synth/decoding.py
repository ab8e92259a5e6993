"""Text files as editors, instruments and spreadsheets save them."""

import codecs
from pathlib import Path

from synth.errors import InputError
from synth.files import FilePath


def read_text(path: FilePath) -> str:
    """The text of a file with Unix line ends, whatever its encoding."""
    try:
        raw = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from error
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = raw.decode("utf-16", errors="replace")
    else:
        try:
            text = raw.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = raw.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")
