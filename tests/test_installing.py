"""Seguia on the Pythons and libraries that users' installers bring."""

import ast
import subprocess
import sys
from importlib import metadata

import pytest

from seguia.core import dependencies
from seguia.core.design.sizing.workers import _interpreter

from support import ROOT

ON_OLD_PYTHON = """
import os, sys
from unittest import mock
os.environ["QT_QPA_PLATFORM"] = "offscreen"
from qgis.core import QgsApplication
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtWidgets import QMainWindow
application = QgsApplication([], True, "", "test")
window, bar, menu = QMainWindow(), QgsMessageBar(), []
window.mainWindow, window.messageBar = lambda: window, lambda: bar
window.addPluginToMenu = lambda _name, action: menu.append(action)
window.removePluginMenu = lambda _name, action: menu.remove(action)
import seguia
with mock.patch("sys.version_info", (3, 9, 5, "final", 0)):
    plugin = seguia.classFactory(window)
    plugin.initGui()
    bar.clearWidgets()
    menu[0].trigger()
    print(bar.currentItem().text())
    plugin.unload()
print("|".join(one.__file__ for name, one in sys.modules.items() if name.startswith("seguia")))
print(len(menu), flush=True)
os._exit(0)
"""


def needs_python_3_10(source):
    """Whether a module has what Python 3.9 trips on: newer syntax, a union of types
    that is evaluated, or a newer argument."""
    tree = ast.parse(source, feature_version=(3, 9))
    is_lazy = "from __future__ import annotations" in source
    nodes = list(ast.walk(tree))
    hints = [getattr(node, name, None) for node in nodes for name in ("annotation", "returns")]
    unions = [n for hint in filter(None, hints) for n in ast.walk(hint) if isinstance(n, ast.BinOp)]
    arguments = {node.arg for node in nodes if isinstance(node, ast.keyword)}
    return bool(unions and not is_lazy) or bool(arguments & {"slots", "kw_only", "strict"})


def test_on_python_3_9_the_plugin_loads_and_says_what_is_needed(tmp_path):
    done = subprocess.check_output([sys.executable, "-c", ON_OLD_PYTHON], text=True, cwd=tmp_path)
    said, files, left = done.splitlines()
    assert "needs Python 3.10 or later, and this QGIS has Python 3.9" in said
    assert left == "0"
    assert [f for f in files.split("|") if needs_python_3_10((ROOT / f).read_text())] == []
    assert needs_python_3_10((ROOT / "core" / "problems.py").read_text())


@pytest.mark.parametrize("version", ["0+unknown", "0.0.0", "0+untagged.1.g1234567", "", None])
def test_libraries_without_a_version_are_judged_by_what_they_can_do(version, monkeypatch):
    monkeypatch.setattr(metadata, "version", lambda _name: version)
    assert dependencies.library_advice() == ""
    monkeypatch.delattr("shapely.from_wkb")
    assert "libraries: shapely>=2.0." in dependencies.library_advice()


def test_a_version_that_is_too_old_is_named(monkeypatch):
    monkeypatch.setattr(metadata, "version", lambda n: "0.12.2" if n == "geopandas" else "9.0+dfsg")
    assert "libraries: geopandas>=0.14." in dependencies.library_advice()


@pytest.mark.parametrize(
    ("running", "prefix", "python"),
    [
        (
            "QGIS.app/Contents/MacOS/QGIS",
            "QGIS.app/Contents/Frameworks",
            "QGIS.app/Contents/MacOS/python",
        ),
        ("QGIS.app/Contents/MacOS/QGIS", "build", "QGIS.app/Contents/MacOS/bin/python3"),
        ("OSGeo4W/bin/qgis-bin.exe", "OSGeo4W/apps/Python312", "OSGeo4W/apps/Python312/python.exe"),
    ],
    ids=["macOS", "older macOS", "Windows"],
)
def test_sizing_finds_the_python_of_each_installer(running, prefix, python, tmp_path, monkeypatch):
    for name in (running, python):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    monkeypatch.setattr(sys, "executable", str(tmp_path / running))
    monkeypatch.setattr(sys, "exec_prefix", str(tmp_path / prefix))
    assert _interpreter() == str(tmp_path / python)
