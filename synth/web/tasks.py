"""What a worker does for each job. It works in a folder that holds the uploads and nothing else."""

import json
import re
from base64 import b64encode
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from io import BytesIO
from itertools import chain
from pathlib import Path, PureWindowsPath
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from synth.cascade import load_design
from synth.decoding import UPLOADED, read_text
from synth.dialects import find_dialect
from synth.dialects.symbols import check_symbol
from synth.errors import InputError, collected_warnings
from synth.layout.board import has_layout
from synth.synthesis import TOPOLOGIES
from synth.web import forms
from synth.web.calculator import calculated
from synth.web.commands import Run, Say, command_line, file_word, flag_words, output_of
from synth.web.pages import say_page
from synth.web.typed import flag_texts
from synth.web.uploads import Job

_DOWNLOADS = {".html": "Report", ".toml": "Design", ".dxf": "DXF", ".zip": "Gerber", ".svg": "SVG"}
_DOWNLOADS |= {extension: f"{editor} symbol" for extension, editor in forms.SYMBOLS.items()}
_FILE_KEY = re.compile(r"""(?P<key>\bfile\s*=\s*)(?P<quote>["'])(?P<path>.{1,500}?)(?P=quote)""")


def do(job: Job, run: Run, say: Say) -> None:
    UPLOADED.set(job.files)
    match job.task:
        case "fit":
            _fit(job, run, say)
        case "filter":
            _filter(job, run, say)
        case "cascade" | "tune":
            _cascade(job, run, say)
        case "match":
            _match(job, run, say)
        case "calculate":
            calculated(job.options, say)
        case _:
            raise InputError(f"the page has no task {job.task!r}")


def _fit(job: Job, run: Run, say: Say) -> None:
    data, stem = _main_file(job)
    given = _given(job, forms.FIT)
    shaped = _flags(given, (*forms.SELECTION, *forms.SHAPING, *forms.READING))
    say(progress="checking the data")
    try:
        say(checked=json.loads(output_of(run, ["check", data, *shaped, "--json"]).text))
    except InputError:
        say(command=command_line(["check", data, *shaped]))
        raise

    circuit, dialect = given.get("circuit"), given.get("dialect", "spice")
    netlist = stem + find_dialect(dialect).extensions[0]
    if circuit is None or circuit in TOPOLOGIES:
        words = ["fit", data, *shaped, *flag_words({"topology": circuit} if circuit else {})]
    else:
        words = ["extract", data, *shaped]
        words += flag_words({} if circuit == forms.ANY_NAMED else {"circuit": circuit})
    words += [*_flags(given, (*forms.FITTING, *forms.NETLIST)), "-o", netlist]
    if extension := given.get("symbol") or _usual_symbol(netlist, dialect):
        words += ["--symbol", stem + extension]
    _shown([*words, "--report", f"{stem}.html"], job, run, say, {netlist: "Netlist"})


def _usual_symbol(netlist: str, dialect: str) -> str | None:
    """The extension of a symbol whose editor can use this netlist, if there is one."""
    for extension in forms.SYMBOLS if dialect == "ltspice" else reversed(forms.SYMBOLS):
        with suppress(InputError):
            check_symbol(Path(netlist).with_suffix(extension), Path(netlist), dialect)
            return extension
    return None


def _filter(job: Job, run: Run, say: Say) -> None:
    given = _given(job, forms.FILTER)
    kind = given.pop("kind", "bandpass")
    design = Path(f"{kind}.toml")
    sort = "lumped" if given.get("form") in forms.LUMPED_FORMS else "printed"
    fields = [
        field for field in chain(*forms.FILTER.values()) if field.only in ("", sort) or field.name in given
    ]
    _shown(["filter", kind, *_flags(given, fields), "-o", design.name], job, run, say)
    say(design={"name": design.name, "text": design.read_text("utf-8")})


def _match(job: Job, run: Run, say: Say) -> None:
    data, stem = _main_file(job)
    flags = _flags(_given(job, forms.MATCH), chain(*forms.MATCH.values()))
    _shown(
        ["match", data, *flags, "-o", f"{stem}_match.toml", "--report", f"{stem}_match.html"], job, run, say
    )


def _cascade(job: Job, run: Run, say: Say) -> None:
    design, stem = _main_file(job)
    given = _given(job, forms.CASCADE)
    text = _with_plain_names(read_text(job.files[0]), job.files[1:])
    Path(job.files[0]).write_bytes(text.encode())  # the job's own copy
    say(design={"name": job.files[0], "text": text})
    words, tuned = ["cascade", design], None
    if job.task == "tune":
        stem = _tuned_stem(stem)
        words += ["--tune", tuned := f"{stem}.toml"]
    dialect = given.pop("dialect", None)
    say(progress="predicting")
    with collected_warnings():  # the command gives them again
        loaded = load_design(Path(design))
        extension = find_dialect(dialect).extensions[0] if dialect else f".s{loaded.network().nports}p"
    output = f"{stem}{'_cascade' * (stem + extension in job.files)}{extension}"
    words += [*_flags(given, forms.CASCADE[""]), "-o", output]
    for layout in (".dxf", ".gbr", ".svg") if has_layout(loaded) else ():
        words += ["--layout", stem + layout]
    _shown(
        [*words, "--report", f"{stem}.html"], job, run, say, {output: "Netlist" if dialect else "Touchstone"}
    )
    if tuned:
        say(design={"name": tuned, "text": Path(tuned).read_text("utf-8")})


def _with_plain_names(design: str, uploads: Sequence[str]) -> str:
    """The design with no folder before the name of an upload, since a browser does not tell of folders."""
    paths: dict[str, str] = {}

    def plain(named: re.Match[str]) -> str:
        if (name := PureWindowsPath(named["path"]).name) not in uploads:
            return named[0]
        if paths.setdefault(name, named["path"]) != named["path"]:
            raise InputError(f"the design names both {paths[name]} and {named['path']}; rename one of them")
        return f"{named['key']}{named['quote']}{name}{named['quote']}"

    return _FILE_KEY.sub(plain, design)


def _tuned_stem(stem: str) -> str:
    """`a_tuned` after `a`, and `a_tuned2` after that."""
    again = re.fullmatch(r"(.*_tuned)(\d{0,3})", stem)
    return f"{again[1]}{int(again[2] or 1) + 1}" if again else f"{stem}_tuned"


def _shown(words: Sequence[str], job: Job, run: Run, say: Say, labels: Mapping[str, str] = {}) -> None:
    """Run a command, and pass on its progress, its report, its warnings and the files that it wrote."""

    def watcher(topic: str, what: Any) -> None:
        if topic == "progress":
            say(progress=what)
        elif topic == "page":
            say_page(what, say)
            say(progress="writing the files")
        elif topic == "fields":  # the report holds the rest
            say(more_facts=[field for field in what if field[0] == "noise"])

    say(command=command_line(words))
    warnings = output_of(run, words, watcher).warnings
    files = [
        {
            "name": name,
            "label": labels.get(name) or _DOWNLOADS.get(Path(name).suffix, "File"),
            "base64": b64encode(content).decode(),
        }
        for name, content in _written(words, job).items()
    ]
    say(warnings=warnings, files=files)


def _written(words: Sequence[str], job: Job) -> dict[str, bytes]:
    """The outputs, in the command's order. Gerber's layers, which the command does not name, share a ZIP."""
    written = {path.name for path in Path().iterdir()} - set(job.files)
    files = {}
    for path in (Path(word) for word in words if word in written):
        if path.suffix != ".gbr":
            files[path.name] = path.read_bytes()
            continue
        with ZipFile(packed := BytesIO(), "w", ZIP_DEFLATED) as archive:
            for layer in [path.name, *sorted(written - set(words))]:
                archive.write(layer)
        files[f"{path.stem}_gerber.zip"] = packed.getvalue()
    return files


def _main_file(job: Job) -> tuple[str, str]:
    """Its word in the command, and a stem for the outputs that every shell and editor takes."""
    if not job.files:
        raise InputError("choose a file first")
    stem = re.sub(r"[^\w.+-]+", "_", Path(job.files[0]).stem).strip("_.-")
    return file_word(job.files[0]), stem or "model"


def _given(job: Job, form: Mapping[str, Sequence[forms.Field]]) -> dict[str, str]:
    """The options that are filled in. Each must be a field of the form, and a choice one of its choices."""
    fields = {field.name: field for field in chain(*form.values())}
    given = {name: text.strip() for name, text in job.options.items() if text.strip()}
    for name, text in given.items():
        if name not in fields:
            raise InputError(f"the page has no option {name!r}")
        if (choices := fields[name].choices) and text not in choices:
            raise InputError(f"{name} is one of {', '.join(filter(None, choices))}, not {text!r}")
        if name == "terminate" and re.search(r"[/\\:]", text):  # its error would tell whether the file exists
            raise InputError("on the page a load is short, open or a value; the command also takes a file")
    return given


def _flags(given: Mapping[str, str], fields: Iterable[forms.Field]) -> list[str]:
    words = []
    for field in fields:
        for text in flag_texts(field, given.get(field.name, "")):
            words += [f"--{field.name}"] if field.kind == "switch" else flag_words({field.name: text})
    return words
