"""Make the pictures of the README and of docs/jobs.md, by running that page's own commands.

Run it from the top of the repository.
"""

import re
import shlex
import shutil
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image  # comes with matplotlib

from synth.cli import main

images = Path("docs/images").absolute()
commands = ["fit measurements/pifa_table2.s1p --plot fit.png"]
commands += re.findall(r"^synth (.*)", Path("docs/jobs.md").read_text("utf-8"), re.M)

with TemporaryDirectory() as scratch:
    shutil.copytree("measurements", Path(scratch, "measurements"))
    with chdir(scratch):
        for command in commands:
            if status := main(shlex.split(command)):
                sys.exit(status)
    for picture in Path(scratch).glob("*.png"):
        # A palette makes the file a third of the size.
        small = Image.open(picture).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
        small.save(images / picture.name, optimize=True)
