"""Feed mutated files to a reader: each must end, quickly, in a result or an InputError.

    pip install atheris
    python tests/fuzz.py data|model|design FOLDER -max_total_time=180

FOLDER holds a few small files to start from, and gains those that reach new code. Each kind of fault is
printed once, and its input is kept in the folder `faults` beside FOLDER.
"""

import random
import re
import sys
import tempfile
import time
import traceback
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["synth"]):
    import synth.cascade
    import synth.reading.citi  # the readers load on first use, which would leave them unwatched
    import synth.reading.mdif
    import synth.reading.tables
    from synth.errors import InputError, collected_warnings

SLOW_SECONDS = 2
EXTENSIONS = {"data": (".csv", ".s1p", ".s2p", ".ts"), "model": (".json",), "design": (".toml",)}
OPTIONS = ({}, {}, {"assume_symmetry": True, "frequency_unit": "MHz"}, {"columns": "freq Hz, R, X"})
VALUE = re.compile(rb'"[^"\n]*"(?!:)|[-+]?\d[-+.\de]*|true|false|null')
AWKWARD = b'0 -1 1e308 1e-320 nan inf NaN 99999999999999999999 true null "" "0mm" "1e300mm" [] [[]] {} [1,2]'


def mutated(content, most, seed):
    """Random bytes seldom get past JSON or TOML, so two mutations in three change whole values or lines."""
    chance, values = random.Random(seed), list(VALUE.finditer(content))
    if not values or (way := chance.randrange(3)) == 0:
        return atheris.Mutate(content, most)
    if way == 1:
        old, new = chance.choice(values), chance.choice([*AWKWARD.split(), chance.choice(values)[0]])
        return (content[: old.start()] + new + content[old.end() :])[:most]
    lines = content.splitlines(keepends=True)
    lines[chance.randrange(len(lines))] = chance.choice([b"", chance.choice(lines)])
    return b"".join(lines)[:most]


def load(kind, path, choice):
    if kind == "data":
        synth.read(path, **OPTIONS[choice % len(OPTIONS)])
    elif kind == "model":
        str(synth.load_model(path))
    else:
        synth.cascade.load_design(path)


def main(kind, folder, *options):
    faults, seen = Path(folder).with_name("faults"), set()
    faults.mkdir(exist_ok=True)

    def keep(path, place, text):
        if place not in seen:
            seen.add(place)
            kept = faults / f"{kind}{len(seen)}{path.suffix}"
            kept.write_bytes(path.read_bytes())
            print(f"FAULT {kept}: {text}", flush=True)

    def attempt(content):
        choice, extension = divmod(len(content), len(EXTENSIONS[kind]))
        path = Path(scratch, "input" + EXTENSIONS[kind][extension])
        path.write_bytes(content)
        start = time.process_time()
        try:
            with collected_warnings():
                load(kind, path, choice)
        except InputError:
            pass
        except Exception as error:
            frames = [
                frame for frame in traceback.extract_tb(error.__traceback__) if "synth" in frame.filename
            ]
            place = f"{frames[-1].filename}:{frames[-1].lineno}"
            keep(path, place, f"{error!r:.200} at {place}")
        if (seconds := time.process_time() - start) > SLOW_SECONDS:
            keep(path, "slow", f"{seconds:.1f} s")

    warnings.simplefilter("error", RuntimeWarning)
    with tempfile.TemporaryDirectory() as scratch:
        arguments = [sys.argv[0], folder, "-max_len=4096", "-timeout=60", *options]
        atheris.Setup(arguments, attempt, custom_mutator=mutated)
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
