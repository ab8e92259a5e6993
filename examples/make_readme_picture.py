"""Make docs/images/fit.png: what `synth fit --plot` draws for the computed antenna of pifa_table2.s1p.

Run it from the top of the repository. Another name for the picture may be given.
"""

import sys
from pathlib import Path

from PIL import Image  # comes with matplotlib

from synth.cli import main

picture = Path(sys.argv[1] if len(sys.argv) > 1 else "docs/images/fit.png")
picture.parent.mkdir(parents=True, exist_ok=True)
if status := main(["fit", "measurements/pifa_table2.s1p", "--plot", str(picture)]):
    sys.exit(status)
# A palette makes the file a third of the size.
Image.open(picture).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(picture, optimize=True)
