"""A command's job on many files: one progress bar, one table, and nothing done twice."""

import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import typer

from synth.batch import ledger
from synth.cli.job import Job, Targets, cautions_in, run_one, status_of
from synth.cli.output import BAD_INPUT, progress_bar, show, show_json, show_table, tell
from synth.errors import InputError, SynthError, collected_warnings, warn
from synth.files import check_kind, check_outputs, data_files, make_folder, write_files

Row = dict[str, Any]  # a file's summary, with its `file`, `status` and `warnings`
_NOT_DONE = "not done"


def _option(flag: str, text: str, **more: Any) -> Any:
    return typer.Option(flag, help=text, rich_help_panel="Batch", **more)


Jobs = Annotated[int | None, _option("--jobs", "The number of processes. Default: one a core.", min=1)]
Scheduler = Annotated[str | None, _option("--scheduler", "Run on the Dask cluster at this address.")]
Force = Annotated[bool, _option("--force", "Do again what an earlier run has done.")]


@dataclass(frozen=True, kw_only=True)
class Batch:
    """How a batch is run, and how its command shows it."""

    cores: int | None
    scheduler: str | None
    force: bool
    columns: Mapping[str, Callable[[Row], str]]  # of the table, between the file and the result
    overall: Callable[[list[Row]], Row]  # the JSON keys beside `files`, from the rows that did not fail


@dataclass(frozen=True)
class _Task:
    job: Job
    path: Path
    targets: Targets
    content: bytes | None = None  # for a worker that cannot see the file

    def fingerprint(self) -> str | None:
        from importlib.metadata import version

        files = [self.path, *self.job.shaping.files, *self.targets.paths]
        return ledger.fingerprint(f"{version('rf-synth')} {self.job}", files)


def run_files(
    job: Job, given: Sequence[Path], targets: Targets, batch: Batch, *, strict: bool = False, as_json: bool
) -> int:
    """Do the job on one file, or as a batch on many or on a folder. Return the worst exit status."""
    if len(given) == 1 and not _is_folder(given[0]) and batch.scheduler is None:
        return run_one(job, given[0], targets, strict=strict, as_json=as_json)
    rows, trouble = _rows(_planned(job, given, targets), batch)
    _show(rows, batch, as_json)
    if trouble:
        raise SynthError(f"{trouble}. Run the same command again, and it resumes with what is not done")
    return max(BAD_INPUT if row["status"] == "failed" else status_of(row, strict) for row in rows)


def _rows(tasks: list[_Task], batch: Batch) -> tuple[list[Row], str]:
    """A row for each task, and what ended the batch early, if anything did."""
    from synth.batch.cluster import ClusterError, on_cluster
    from synth.batch.workers import on_cores
    from synth.threads import usable_cores

    home = next((path.parent for path in tasks[0].targets.paths), None)
    finished = ledger.finished_in(home) if home and not batch.force else {}
    rows: dict[Path, Row] = {}
    for task in tasks if finished else ():
        if (row := finished.get(task.fingerprint() or "")) and _is_whole(row, batch):
            rows[task.path] = row | {"status": "skipped"}
    todo = [task for task in tasks if task.path not in rows]
    if home:
        _warn_of_others(todo, ledger.sources_in(home))
    if batch.scheduler is None or not todo:
        results = on_cores(_work, todo, batch.cores or usable_cores())
    else:
        results = on_cluster(_work, map(_packed, todo), batch.scheduler)
    trouble = ""
    try:
        with progress_bar(len(todo)) as progress, closing(results):
            for task, result in results:
                rows[task.path] = row = _stored(task, result)
                if home and row["status"] == "done" and (key := task.fingerprint()):
                    ledger.record(home, key, row, task.path, task.targets.paths)
                progress(task.path.name, advance=1)
    except ClusterError as error:
        trouble = str(error)
    return [{"file": str(task.path)} | rows.get(task.path, {"status": _NOT_DONE}) for task in tasks], trouble


def _warn_of_others(todo: list[_Task], sources: Mapping[Path, Path]) -> None:
    for task in todo:
        for output in filter(Path.exists, task.targets.paths):
            if (other := sources.get(output.resolve(), own := task.path.resolve())) != own:
                warn(f"{output} was made from {other}, and will be replaced by that of {task.path}")


def _is_whole(row: Row, batch: Batch) -> bool:
    """Whether a row from the record can be shown. A damaged one only means work done twice."""
    try:
        _cells(row | {"file": "", "status": "skipped"}, batch)
    except (KeyError, TypeError, ValueError):
        return False
    return True


def _planned(job: Job, given: Sequence[Path], folders: Targets) -> list[_Task]:
    fixtures = job.shaping.files
    paths = list({path.resolve(): path for item in given for path in _data_files(item, fixtures)}.values())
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
    check_outputs([path for task in tasks for path in task.targets.paths], [*paths, *fixtures])
    return tasks


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None


def _data_files(item: Path, fixtures: Sequence[Path]) -> list[Path]:
    """A folder may hold the fixtures beside the data."""
    if not item.is_dir():
        return [item]
    if not (found := [path for path in data_files(item) if not any(map(path.samefile, fixtures))]):
        raise InputError("this folder has no data but the fixtures", item)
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
    with tempfile.TemporaryDirectory() as scratch, collected_warnings() as told:
        path = task.path if task.content is None else Path(scratch, task.path.name)
        if task.content is not None:
            path.write_bytes(task.content)
        try:
            outcome = task.job.run(path, task.targets, lambda text: None)
        except InputError as error:
            raise InputError(error.cause, task.path, error.line) from None
    warnings = [*(text.removeprefix(f"{path}: ") for text in told), *cautions_in(outcome.summary)]
    return outcome.files, {**outcome.summary, "warnings": list(dict.fromkeys(warnings))}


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


def _show(rows: list[Row], batch: Batch, as_json: bool) -> None:
    for row in rows:
        for text in row.get("warnings", ()):
            tell(f"warning: {row['file']}: {text}")
        if row["status"] == "failed":
            tell(f"error: {row['error']}")
    if as_json:
        show_json(
            batch.overall([row for row in rows if row["status"] in ("done", "skipped")]) | {"files": rows}
        )
        return
    show_table(["file", *batch.columns, "result"], (_cells(row, batch) for row in rows))
    counts = Counter(row["status"] for row in rows)
    failed = f"{counts['failed']} failed" + f", {counts[_NOT_DONE]} {_NOT_DONE}" * bool(counts[_NOT_DONE])
    show(f"{counts['done']} fitted, {counts['skipped']} skipped as done before, {failed}")


def _cells(row: Row, batch: Batch) -> list[str]:
    if row["status"] in ("failed", _NOT_DONE):
        return [row["file"], *"-" * len(batch.columns), row["status"].upper()]
    count = len(cautions_in(row))
    remark = (
        ", FALLS SHORT" if row.get("falls_short") else f", {count} caution{'s' * (count > 1)}" * bool(count)
    )
    return [row["file"], *(cell(row) for cell in batch.columns.values()), row["status"] + remark]
