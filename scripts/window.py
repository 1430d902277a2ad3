"""Plays steps in a real QGIS window under Xvfb, with the plugin installed from its ZIP."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
SETTINGS = """
[PythonPlugins]
seguia=true
[locale]
overrideFlag=true
userLocale={language}
[qgis]
checkVersion=false
dockAttributeTable=true
[fonts]
downloadMissingFonts=false
[core]
fonts\\downloadMissingFonts=false
NewsFeed\\httpsfeedqgisorg\\disabled=true
"""


def play(steps: Path, work: Path, language: str = "en", *options: str) -> dict[str, Any]:
    """Install the ZIP in an empty profile and go through the steps. Returns what they saw.

    `language` is that of the profile's settings, and `options` are for QGIS's command line.
    """
    profile = work / "profiles" / "default"
    (profile / "QGIS").mkdir(parents=True)
    (work / "tmp").mkdir()
    (profile / "QGIS" / "QGIS3.ini").write_text(SETTINGS.format(language=language))
    subprocess.run(
        [sys.executable, ROOT / "scripts" / "make_zip.py", work], check=True, capture_output=True
    )
    with zipfile.ZipFile(next(work.glob("*.zip"))) as archive:
        archive.extractall(profile / "python" / "plugins")
    shutil.copytree(ROOT / "sample_shapefiles" / "bendjerrah", work / "data")
    environment = {
        "HOME": str(work),
        "TMPDIR": str(work / "tmp"),  # QGIS takes any file under it for a temporary layer
        "PATH": os.defpath,
        "LANG": "C.UTF-8",
        "PYTHONFAULTHANDLER": "1",
        "MALLOC_PERTURB_": "165",  # so that using freed memory crashes at once, not by chance
        "PYTHONPATH": os.pathsep.join([sysconfig.get_path("purelib"), str(ROOT / "scripts")]),
        "SEGUIA_WINDOW": str(work),
    }
    screen = ["xvfb-run", "-a", "-s", "-screen 0 1366x768x24", "timeout", "900"]
    usual = ["--nologo", "--noversioncheck", "--profiles-path", work, "--code", steps]
    done = subprocess.run(
        [*screen, shutil.which("qgis.bin") or "qgis", *usual, *options],
        env=environment,
        cwd=work,
        capture_output=True,
        text=True,
        check=False,
    )
    if not (work / "facts.json").exists():
        raise RuntimeError(f"QGIS ended with status {done.returncode}:\n{done.stdout}{done.stderr}")
    return json.loads((work / "facts.json").read_text())
