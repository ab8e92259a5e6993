"""The record of finished work, by which a second run knows what to skip.

It is one line of JSON for each file, so an interrupt can spoil only the last. It goes by content and not by
time: work is done again when its input, its options or one of its outputs has changed.
"""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator, Mapping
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
    results = {}
    for entry in _entries(folder):
        with suppress(ValueError, TypeError, KeyError):
            results[entry["fingerprint"]] = dict(entry["result"])
    return results


def sources_in(folder: Path) -> dict[Path, Path]:
    """The file from which each recorded output was last made. All paths are resolved."""
    sources: dict[Path, Path] = {}
    for entry in _entries(folder):
        with suppress(ValueError, TypeError, KeyError, OSError):
            source, *outputs = ((folder / name).resolve() for name in entry["files"])
            sources |= dict.fromkeys(outputs, source)
    return sources


def record(folder: Path, key: str, result: Mapping[str, Any], source: Path, outputs: Iterable[Path]) -> None:
    """Add finished work to the record in `folder`."""
    files = [_relative(path.resolve(), folder.resolve()) for path in (source, *outputs)]
    with suppress(OSError), (folder / NAME).open("a", encoding="ascii") as file:
        file.write("\n" + json.dumps({"fingerprint": key, "result": result, "files": files}))


def _relative(path: Path, folder: Path) -> str:
    """So that a project can be moved whole. Another drive of Windows has no such path."""
    return os.path.relpath(path, folder) if path.drive == folder.drive else str(path)


def _entries(folder: Path) -> Iterator[Any]:
    with suppress(OSError):
        for line in (folder / NAME).read_bytes().splitlines():
            with suppress(ValueError):  # a damaged line only means work done twice
                yield json.loads(line)
