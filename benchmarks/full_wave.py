"""Two filters in openEMS, each at two meshes, by the commands that a user would type.

python benchmarks/full_wave.py [--tune] [--pictures docs/images]

--tune also tunes the defected-ground filter from its free design, by space mapping.
"""

import argparse
import os
import shlex
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image  # comes with matplotlib

from synth.cli import main

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
TUNE = "cascade dgs_filter_free.toml --tune tuned.toml --full-wave"
COMMANDS = [
    "cascade dgs_filter_tuned.toml --full-wave --yield 300",
    "cascade dgs_filter_tuned.toml --full-wave --mesh 1.5 --plot dgs_filter.png",
    "filter bandpass --band 2.28GHz:2.52GHz --order 5 --ripple 0.1dB"
    " --height 0.508mm --er 3.66 -o bandpass.toml",
    "cascade bandpass.toml --full-wave --plot bandpass.png",
    "cascade bandpass.toml --full-wave --mesh 1.4",
]


def run(command):
    print(f"$ synth {command}", flush=True)
    before = sum(os.times()[:4])
    status = main(shlex.split(command))
    print(f"status {status}, after {sum(os.times()[:4]) - before:.0f} s of CPU\n", flush=True)
    return status


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tune", action="store_true")
    parser.add_argument("--pictures", type=lambda name: Path(name).resolve())
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch, chdir(scratch):
        for name in ("dgs_filter_free.toml", "dgs_filter_tuned.toml"):
            Path(name).write_bytes((EXAMPLES / name).read_bytes())
        statuses = [run(command) for command in [TUNE] * arguments.tune + COMMANDS]
        for name in ("dgs_filter.png", "bandpass.png") if arguments.pictures else ():
            picture = Image.open(name).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
            picture.save(arguments.pictures / name, optimize=True)
    raise SystemExit(max(statuses))
