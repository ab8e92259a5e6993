import subprocess
import sys

from support import ROOT

HEAVY = {"matplotlib", "networkx", "pandas", "scipy.fft", "scipy.optimize", "scipy.signal", "scipy.sparse"}


def test_a_small_fit_loads_no_heavy_library(tmp_path):
    code = "import sys; from synth.cli import main; assert main() == 0; print(*sys.modules)"
    arguments = ["fit", "measurements/ifa/stub_0mm.s1p", "-o", tmp_path / "model.cir"]
    run = subprocess.run(
        [sys.executable, "-c", code, *arguments], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert not HEAVY & set(run.stdout.split())
