import re

from support import ROOT

FOLDER = ROOT / "synth" / "fitting"


def test_each_constant_says_how_it_was_set_and_is_used():
    lines = [
        line for line in (FOLDER / "constants.py").read_text("utf-8").splitlines() if re.match(r"\w+ =", line)
    ]
    assert [line for line in lines if not re.search("# (target|derived|experiment): ", line)] == []
    used = set(
        re.findall(r"\bc\.([A-Z_]+)", "".join(path.read_text("utf-8") for path in FOLDER.rglob("*.py")))
    )
    assert used == {line.split()[0] for line in lines}
