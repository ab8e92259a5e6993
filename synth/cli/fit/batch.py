"""`synth fit` on many files: one progress bar, one table, and nothing done twice."""

import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

from synth.batch import ledger
from synth.batch.workers import on_cluster, on_cores, usable_cores
from synth.cli.fit.job import Job, Targets, run
from synth.cli.output import BAD_INPUT, FALLS_SHORT, progress_bar, show, show_json, show_table, tell
from synth.errors import InputError, SynthError
from synth.files import check_kind, check_outputs, kind_of, make_folder, write_files

_DATA_KINDS = ("Touchstone", "a CITIfile", "a CSV table")
_ROW_KEYS = {"ports", "order", "rms", "max_error", "passive", "falls_short", "warnings"}

Row = dict[str, Any]


@dataclass(frozen=True)
class _Task:
    job: Job
    path: Path
    targets: Targets
    content: bytes | None = None  # for a worker that cannot see the file

    def fingerprint(self) -> str | None:
        return ledger.fingerprint(f"{version('rf-synth')} {self.job}", [self.path, *self.targets.paths])


def run_batch(
    job: Job,
    given: Sequence[Path],
    folders: Targets,
    cores: int | None,
    scheduler: str | None,
    force: bool,
    as_json: bool,
) -> int:
    """Fit every file, and return the worst of their exit statuses."""
    tasks = _planned(job, given, folders)
    home = tasks[0].targets.paths[0].parent if folders.paths else None
    finished = ledger.finished_in(home) if home and not force else {}
    rows: dict[Path, Row] = {}
    for task in tasks if finished else ():
        if (row := finished.get(task.fingerprint() or "")) and row.keys() >= _ROW_KEYS:
            rows[task.path] = row | {"status": "skipped"}
    todo = [task for task in tasks if task.path not in rows]
    if scheduler is None or not todo:
        results = on_cores(_work, todo, cores or usable_cores())
    else:
        results = on_cluster(_work, map(_packed, todo), scheduler)
    with progress_bar(len(todo)) as progress, closing(results):
        for task, result in results:
            rows[task.path] = row = _stored(task, result)
            if home and row["status"] == "done" and (key := task.fingerprint()):
                ledger.record(home, key, row)
            progress(task.path.name, advance=1)
    return _concluded([{"file": str(task.path)} | rows[task.path] for task in tasks], as_json)


def _planned(job: Job, given: Sequence[Path], folders: Targets) -> list[_Task]:
    paths = list({path.resolve(): path for item in given for path in _data_files(item)}.values())
    one_file = list(given) == paths and len(paths) == 1
    for folder in folders.paths:
        if folder.is_dir() or not folder.suffix[1:2].isalpha():
            make_folder(folder)
        elif not one_file:
            raise InputError("a batch writes one file for each input, so give a folder here", folder)
    tasks = [
        _Task(job, path, folders.within_folders(stem, job))
        for path, stem in zip(paths, _distinct_stems(paths), strict=True)
    ]
    check_kind(tasks[0].targets.model, "a saved model")
    check_outputs([path for task in tasks for path in task.targets.paths], paths)
    return tasks


def _data_files(item: Path) -> list[Path]:
    if not item.is_dir():
        return [item]
    try:
        inside = sorted(path for path in item.iterdir() if not path.name.startswith(".") and path.is_file())
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", item) from None
    found = [path for path in inside if kind_of(path) in _DATA_KINDS]
    if not found:
        raise InputError("this folder has no .sNp, .ts, .cti or .csv file; name other files one by one", item)
    return found


def _distinct_stems(paths: Sequence[Path]) -> Iterator[str]:
    """Each file's own stem, with as much more of its path as sets it apart."""
    choices = []
    for path in paths:
        parts = [*path.absolute().parts[1:-1], path.name.replace(".", "_")]
        choices.append([path.stem, *("_".join(parts[-count:]) for count in range(1, len(parts) + 1))])
    uses = Counter(stem for stems in choices for stem in {stem.lower() for stem in stems})
    return (next((stem for stem in stems if uses[stem.lower()] == 1), stems[-1]) for stems in choices)


def _packed(task: _Task) -> _Task:
    try:
        return replace(task, content=task.path.read_bytes())
    except OSError:
        return task  # the worker fails on it too, and says why


def _work(task: _Task) -> tuple[Mapping[Path, str | bytes], Row]:
    """What a worker does. Only the caller writes, so an interrupt leaves no partial file."""
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        path = task.path if task.content is None else Path(scratch, task.path.name)
        if task.content is not None:
            path.write_bytes(task.content)
        try:
            outcome = run(task.job, path, task.targets, lambda text: None)
        except InputError as error:
            raise InputError(error.cause, task.path, error.line) from None
    told = [str(warning.message).removeprefix(f"{path}: ") for warning in caught]
    return outcome.files, {**outcome.summary, "warnings": list(dict.fromkeys(told))}


def _stored(task: _Task, result: Any) -> Row:
    """Write what the worker made, and give the file's row of the table."""
    if not isinstance(result, Exception):
        files, row = result
        try:
            write_files(files)
            return row | {"status": "done"}
        except InputError as error:
            result = error
    message = str(result) if isinstance(result, SynthError) else f"{task.path}: {result!r}"
    return {"status": "failed", "error": message}


def _concluded(rows: list[Row], as_json: bool) -> int:
    good = [row for row in rows if row["status"] != "failed"]
    for row in rows:
        for text in row.get("warnings", ()):
            tell(f"warning: {row['file']}: {text}")
        if row["status"] == "failed":
            tell(f"error: {row['error']}")
    if as_json:
        worst = {key: max((row[key] for row in good), default=None) for key in ("order", "rms")}
        show_json(worst | {"passive": bool(good) and all(row["passive"] for row in good), "files": rows})
    else:
        show_table(["file", "ports", "order", "RMS", "worst", "passive", "result"], map(_cells, rows))
        counts = Counter(row["status"] for row in rows)
        show(
            f"{counts['done']} fitted, {counts['skipped']} skipped as done before, {counts['failed']} failed"
        )
    if len(good) < len(rows):
        return BAD_INPUT
    return FALLS_SHORT if any(row["falls_short"] for row in good) else 0


def _cells(row: Row) -> list[str]:
    if row["status"] == "failed":
        return [row["file"], *"-----", "FAILED"]
    figures = [str(row["ports"]), str(row["order"]), f"{row['rms']:.2e}", f"{row['max_error']:.2e}"]
    result = row["status"] + (", FALLS SHORT" if row["falls_short"] else "")
    return [row["file"], *figures, "yes" if row["passive"] else "no", result]
