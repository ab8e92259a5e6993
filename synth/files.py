"""Writing files: whole or not at all, and never over an input."""

import os
import re
import secrets
from collections.abc import Iterable, Mapping
from pathlib import Path

from synth.errors import InputError

FilePath = str | os.PathLike[str]

# Each kind of file: its extensions, and the one to suggest.
_KINDS = {
    "Touchstone": (r"[syzhg]\d+p|snp|ts", ".sNp"),
    "a CITIfile": (r"citi?", ".cti"),
    "a CSV table": (r"[ct]sv", ".csv"),
    "a saved model": (r"json", ".json"),
    "a design": (r"toml", ".toml"),
    "a netlist": (r"cir|sp|spice|sub|ads|scs|va", ".cir"),
    "a document or a picture": (r"html?|pdf|png|svg|xlsx?", ".html"),
}


def kind_of(path: FilePath) -> str | None:
    """The kind of file that the extension stands for, if any."""
    extension = Path(path).suffix[1:].lower()
    return next((kind for kind, (pattern, _) in _KINDS.items() if re.fullmatch(pattern, extension)), None)


def check_kind(path: FilePath | None, kind: str) -> None:
    """Refuse to write one kind of file under another's extension, as when `-o *.s2p` lacks its name."""
    if path is not None and (other := kind_of(path)) not in (None, kind):
        extension = Path(path).suffix.lower()
        raise InputError(
            f"this output is {kind}, but {extension} is for {other}; use {_KINDS[kind][1]}", path
        )


def check_outputs(outputs: Iterable[FilePath | None], inputs: Iterable[FilePath | None] = ()) -> None:
    """Refuse outputs that cannot or must not be written. Commands call this before long work."""
    sources = {_identity(Path(path)) for path in inputs if path is not None}
    seen = set()
    for path in (Path(output) for output in outputs if output is not None):
        identity = _identity(path)
        if str(path) == "-":
            raise InputError("give the name of a file; standard output is for the summary", path)
        if identity in sources:
            raise InputError("this output would replace an input; choose another name", path)
        if identity in seen:
            raise InputError("two outputs have this name; give each its own", path)
        if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
            raise InputError("this is a folder; give the name of a file", path)
        if not os.path.isdir(path.parent):  # noqa: PTH112
            raise InputError(f"the folder {path.parent} does not exist", path)
        seen.add(identity)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made a folder: {error.strerror}", folder) from None


def write_files(contents: Mapping[Path, str | bytes], inputs: Iterable[FilePath | None] = ()) -> None:
    """Write every file or none of them. Text is written as UTF-8 with Unix line ends."""
    check_outputs(contents, inputs)
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            encoded = content.encode(errors="replace") if isinstance(content, str) else content
            if path.exists() and not path.is_file():
                path.write_bytes(encoded)  # a pipe or a device must not be replaced by a file
                continue
            drafts[path] = path.resolve().with_name(f".synth-{secrets.token_hex(8)}.part")
            drafts[path].write_bytes(encoded)
        for path, draft in drafts.items():
            draft.replace(path.resolve())
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", path) from error
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def _identity(path: Path) -> object:
    """The same value for every name of one file, links included."""
    try:
        status = path.stat()
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino
