"""A request, taken in within the limits: what to do, and the files to do it on."""

import os
import shutil
from pathlib import Path, PureWindowsPath

import anyio
from pydantic import BaseModel, ConfigDict, ValidationError
from starlette.datastructures import FormData, UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request

from synth.web.limits import Limits

_JOB_BYTES = 50_000
_LONGEST_NAME = 200  # bytes; file systems take 255, and outputs are named after an input


class Job(BaseModel):
    """`options` holds the text of each flag that is given. `files` names the uploads, the main one first."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    task: str
    options: dict[str, str] = {}
    files: tuple[str, ...] = ()


async def received(request: Request, folder: Path, limits: Limits) -> Job:
    """The job of a form with the field `job`, and a field `file` for each file. They are put in `folder`."""
    # The HTTP server takes no more than the stated length, so this refuses before anything is read.
    length = request.headers.get("content-length", "")
    if not length.isdecimal() or "transfer-encoding" in request.headers:
        raise HTTPException(411, "the request must state its length")
    if int(length) > limits.upload_bytes + _JOB_BYTES:
        raise HTTPException(413, too_large(limits))
    try:
        with anyio.fail_after(limits.upload_seconds):
            form = await request.form(max_files=limits.upload_files, max_fields=1, max_part_size=_JOB_BYTES)
    except (TimeoutError, ClientDisconnect):
        raise HTTPException(408, f"the upload did not end within {limits.upload_seconds:g} s") from None
    except ValueError:
        raise HTTPException(400, "the request is not a form") from None
    try:
        return await anyio.to_thread.run_sync(_stored, form, folder)
    finally:
        await form.close()


def too_large(limits: Limits) -> str:
    return f"the files are larger than the page's limit of {limits.upload_bytes / 1e6:g} MB; use the command"


def _stored(form: FormData, folder: Path) -> Job:
    try:
        job = Job.model_validate_json(str(form.get("job")))
    except ValidationError as error:
        raise HTTPException(400, f"the request holds no job: {error.errors()[0]['msg']}") from None
    uploads = [upload for upload in form.getlist("file") if isinstance(upload, UploadFile)]
    if len(uploads) != len(job.files):
        raise HTTPException(400, f"the job names {len(job.files)} files, and {len(uploads)} were sent")
    for name, upload in zip(job.files, uploads, strict=True):
        if not _is_plain(name):
            raise HTTPException(400, f"{name[:60]!r} is not a plain, short name of a file; rename it")
        try:
            with (folder / name).open("xb") as file:
                shutil.copyfileobj(upload.file, file)
        except FileExistsError:
            raise HTTPException(400, f"two files are called {name}; rename one") from None
        except OSError as error:
            raise HTTPException(400, f"{name} cannot be stored: {error.strerror}") from None
    return job


def _is_plain(name: str) -> bool:
    """Whether `name` is that of a file within the folder."""
    if os.name == "nt" and (":" in name or PureWindowsPath(name).is_reserved()):
        return False
    odd = any(c in "/\\" or c < " " for c in name)
    return not odd and name.strip(". ") != "" and len(name.encode()) <= _LONGEST_NAME
