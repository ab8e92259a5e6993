"""Make docs/images/fit.png and channel.png: what `synth fit --plot` draws for a computed antenna and pair.

Run it from the top of the repository. Another name for the first picture may be given.
"""

import runpy
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image  # comes with matplotlib

from synth.cli import main


def draw(picture: Path, *arguments: str) -> None:
    if status := main(["fit", *arguments, "--plot", str(picture)]):
        sys.exit(status)
    # A palette makes the file a third of the size.
    Image.open(picture).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(picture, optimize=True)


first = Path(sys.argv[1] if len(sys.argv) > 1 else "docs/images/fit.png").absolute()
first.parent.mkdir(parents=True, exist_ok=True)
draw(first, "measurements/pifa_table2.s1p")
maker = Path("examples/make_channel.py").absolute()
with TemporaryDirectory() as scratch, chdir(scratch):
    runpy.run_path(str(maker))
    draw(first.with_name("channel.png"), "pair.s4p", "--bit-rate", "5Gb/s")
