"""Kinds of file, and writing them: whole or not at all, and never over an input."""

import os
import re
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from synth.errors import InputError

FilePath = str | os.PathLike[str]

_NEW_FOLDERS: ContextVar[list[Path] | None] = ContextVar("new folders", default=None)
_IGNORES_CASE = sys.platform in ("win32", "darwin")
_DATA_KINDS = ("Touchstone", "a CITIfile", "MDIF", "a CSV table")
# Each kind of file: its extensions, and the one to suggest.
_KINDS = {
    "Touchstone": (r"[syzhg]\d+p|snp|ts", ".sNp"),
    "a CITIfile": (r"citi?", ".cti"),
    "MDIF": (r"mdf|mdif", ".mdf"),
    "a CSV table": (r"[ct]sv", ".csv"),
    "a saved model": (r"json", ".json"),
    "a design": (r"toml", ".toml"),
    "a netlist": (r"cir|sp|spice|sub|ads|scs|va", ".cir"),
    "a layout": (r"dxf|gbr|g[tb]l|gds|kicad_(mod|pcb)", ".dxf"),
    "a symbol or a schematic": (r"as[cy]|sym|sch|kicad_(sym|sch)", ".sym"),
    "a document or a picture": (r"html?|pdf|png|svg|xlsx?", ".html"),
}


def kind_of(path: FilePath) -> str | None:
    """The kind of file that the extension stands for, if any."""
    extension = Path(path).suffix[1:].lower()
    return next((kind for kind, (pattern, _) in _KINDS.items() if re.fullmatch(pattern, extension)), None)


def data_files(item: Path) -> list[Path]:
    """The data files in a folder, by their extensions and in order of name; or else `item` itself."""
    if not os.path.isdir(item):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
        return [item]
    try:
        inside = sorted(path for path in item.iterdir() if not path.name.startswith(".") and path.is_file())
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", item) from None
    found = [path for path in inside if kind_of(path) in _DATA_KINDS]
    if not found:
        cause = "this folder has no .sNp, .ts, .cti, .mdf or .csv file; name other files one by one"
        raise InputError(cause, item)
    return found


def check_kind(path: FilePath | None, kind: str) -> None:
    """Refuse to write one kind of file under another's extension, as when `-o *.s2p` lacks its name."""
    if path is not None and (other := kind_of(path)) not in (None, kind):
        extension = Path(path).suffix.lower()
        raise InputError(
            f"this output is {kind}, but {extension} is for {other}; use {_KINDS[kind][1]}", path
        )


def check_ports_in_name(path: Path, ports: int) -> None:
    """Refuse a Touchstone name that promises other data than the S of so many ports."""
    if re.fullmatch(r"\.[syzhg]\d+p", suffix := path.suffix.lower()) and suffix != f".s{ports}p":
        raise InputError(f"this is Touchstone for the S of a {ports}-port; name it .s{ports}p or .ts", path)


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
        if _is_read_only(path):
            raise InputError("this file is read-only; make it writable, or choose another name", path)
        seen.add(identity)


@contextmanager
def provisional_folders() -> Iterator[None]:
    """What `make_folder` makes inside is taken away again, if nothing was written there."""
    token = _NEW_FOLDERS.set(made := list[Path]())
    try:
        yield
    finally:
        _NEW_FOLDERS.reset(token)
        for folder in reversed(made):
            with suppress(OSError):
                folder.rmdir()


def make_folder(folder: Path) -> None:
    if (made := _NEW_FOLDERS.get()) is not None:
        made += [each.absolute() for each in (*reversed(folder.parents), folder) if not os.path.lexists(each)]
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
            drafts[path] = path.resolve().with_name(f".synth-{os.urandom(8).hex()}.part")
            _draft(drafts[path], path, encoded)
        for path in filter(Path.exists, drafts):
            # Windows cannot replace a file that is open elsewhere. Learn that before any is replaced.
            path.open("r+b").close()
        for path, draft in drafts.items():
            draft.replace(path.resolve())
    except OSError as error:
        hint = "; close it in any program that has it open" * (os.name == "nt" and path.is_file())
        raise InputError(f"cannot be written: {error.strerror}{hint}", path) from error
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def _draft(draft: Path, path: Path, content: bytes) -> None:
    """Write `content` with the permissions of the file that it will replace, if there is one."""
    draft.touch(exist_ok=False)
    if path.exists():
        with suppress(OSError):  # a memory stick or a shared drive may have no permissions
            shutil.copymode(path, draft)
    draft.write_bytes(content)


def _is_read_only(path: Path) -> bool:
    try:
        # The mode counts for the superuser too, who could write in spite of it.
        return not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK))
    except OSError:
        return False


def _identity(path: Path) -> object:
    """The same value for every name of one file, links included."""
    try:
        status = path.stat()
    except OSError:
        name = os.path.realpath(path)
        return name.casefold() if _IGNORES_CASE else name
    # Some shared drives of Windows number every file 0.
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path)
