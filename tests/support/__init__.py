"""What the tests share: where things are, and what to do when something is missing."""

import importlib
import os
import shutil
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
CORPUS = ROOT.parent / "shared" / "corpus"


def missing(what):
    """Skip the test, except in CI, where everything must be there."""
    if os.environ.get("CI") == "true":
        pytest.fail(f"{what} is missing")
    pytest.skip(f"{what} is missing")


def corpus(name):
    """The path of a file in the corpus."""
    return CORPUS / name if (CORPUS / name).exists() else missing(f"the corpus file {name}")


def program(name):
    """The path of an installed program."""
    folders = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    return shutil.which(name, path=folders) or missing(f"the program {name}")


def module(name):
    """An optional module."""
    try:
        return importlib.import_module(name)
    except ImportError:
        return missing(f"the module {name}")
