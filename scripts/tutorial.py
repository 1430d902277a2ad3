"""Plays the tutorial in a real QGIS window, and puts its screenshots in docs/images."""

import shutil
import sys
import tempfile
from pathlib import Path

from window import ROOT, play

if __name__ == "__main__":
    for code in sys.argv[1:] or ("en", "fr"):
        with tempfile.TemporaryDirectory() as folder:
            facts = play(ROOT / "scripts" / "tutorial_steps.py", Path(folder), code)
            (ROOT / "docs" / "images" / code).mkdir(parents=True, exist_ok=True)
            for picture in Path(folder).glob("*.png"):
                shutil.copy(picture, ROOT / "docs" / "images" / code)
            if facts["errors"]:
                sys.exit("\n".join(facts["errors"]))
            print(facts)
