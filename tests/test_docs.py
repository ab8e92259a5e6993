"""The manual's commands, code and links work, and so do the docstrings' examples."""

import doctest
import importlib
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from support import ROOT, program

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("*/*.md"))]
PAGES = [page for page in PAGES if not page.parent.name.startswith(".")]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.M | re.S)
SOURCES = sorted((ROOT / "synth").rglob("*.py"))


def runnable(page):
    return [block for block in BLOCK.findall(page.read_text("utf-8")) if block[0] in ("sh", "python")]


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    for name in ("measurements", "examples"):
        shutil.copytree(ROOT / name, tmp_path / name)
    monkeypatch.chdir(tmp_path)


def run_command(cli, line):
    command, *words = shlex.split(line, comments=True)
    if command == "python":
        exec(Path(words[0]).read_text("utf-8"), {"__name__": "__main__", "__file__": words[0]})
        return
    if command != "synth":
        subprocess.run([program("sh"), "-c", line], check=True)
        return
    if words[0] == "verify":
        program("ngspice")
    run = cli(*(name for word in words for name in (sorted(Path().glob(word)) if "*" in word else [word])))
    assert run.status == 0, f"{line}\n{run.out}\n{run.err}"


@pytest.mark.filterwarnings("ignore::synth.SynthWarning")
@pytest.mark.parametrize("page", [page for page in PAGES if runnable(page)], ids=lambda page: page.name)
def test_the_blocks_of_a_page_run(page, cli, scratch):
    namespace = {}
    for language, text in runnable(page):
        if language == "python":
            exec(compile(text, page.name, "exec"), namespace)
        for line in text.replace("\\\n", " ").splitlines() if language == "sh" else ():
            run_command(cli, line)


def test_the_readmes_two_commands(cli, scratch):
    job, tests = BLOCK.search((ROOT / "README.md").read_text("utf-8"))[2].splitlines()
    run_command(cli, job.removeprefix("pip install . && "))
    assert ".subckt model" in Path("model.cir").read_text()
    assert tests in (ROOT / ".ci" / "run").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text("utf-8"))
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


def test_the_bibliography_has_just_what_is_cited():
    def keys(paths):
        return {key for path in paths for key in re.findall(r"\[([a-z]{3,}\d+)\]", path.read_text("utf-8"))}

    bibliography = ROOT / "docs" / "bibliography.md"
    assert keys([bibliography]) == keys({*PAGES, *SOURCES} - {bibliography})


@pytest.mark.parametrize(
    "name",
    [
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        for path in SOURCES
        if ">>> " in path.read_text("utf-8")
    ],
)
def test_docstring_examples(name):
    failed, tried = doctest.testmod(importlib.import_module(name))
    assert tried and not failed
