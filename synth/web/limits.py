"""What one server takes on."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Limits:
    upload_bytes: int = 200_000_000  # of all the files of one job
    upload_files: int = 20
    upload_seconds: float = 60
    jobs: int = 4  # at once
    job_seconds: float = 1800
    calculator_seconds: float = 60
