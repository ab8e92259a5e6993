"""The record of finished work, by which a second run knows what to skip.

It is one line of JSON for each file, so an interrupt can spoil only the last. It goes by content and not by
time: work is done again when its input, its options or one of its outputs has changed.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

NAME = ".synth-batch.jsonl"


def fingerprint(options: str, files: Iterable[Path]) -> str | None:
    """A digest of the options and of the files' names and contents, or None if one cannot be read."""
    digest = hashlib.sha256(options.encode(errors="replace"))
    for path in files:
        try:
            with path.open("rb") as file:
                digest.update(
                    path.name.encode(errors="replace") + hashlib.file_digest(file, "sha256").digest()
                )
        except OSError:
            return None
    return digest.hexdigest()


def finished_in(folder: Path) -> dict[str, dict[str, Any]]:
    """What was recorded in `folder`, by fingerprint."""
    entries = {}
    with suppress(OSError):
        for line in (folder / NAME).read_bytes().splitlines():
            with suppress(ValueError, TypeError, KeyError):  # a damaged line only means work done twice
                entry = json.loads(line)
                entries[entry["fingerprint"]] = dict(entry["result"])
    return entries


def record(folder: Path, key: str, result: Mapping[str, Any]) -> None:
    """Add finished work to the record in `folder`."""
    with suppress(OSError), (folder / NAME).open("a", encoding="ascii") as file:
        file.write("\n" + json.dumps({"fingerprint": key, "result": result}))
