"""The notes show what the core found. They warn of nothing, refuse nothing and compute nothing."""

import ast

import pytest

from support import ROOT

NOTES = sorted((ROOT / "core" / "report" / "notes").glob("*.py"))
ENGINEERING = {"demand", "design", "hydraulics", "operations", "problems", "units"}
FOR_SHOWING = {"digest", "outline", "polygons_only", "settings_lines", "gauge_names"}
FOR_SHOWING |= {"worded", "listed", "CRITERIA", "WORKS"}
"""The names of those parts that only word or draw something."""
TELLING = {"warn", "each", "error", "note", "raise_errors"}
REFUSING = {"Log", "DataError", "refusal"}


def is_class(name):
    return name[0].isupper() and not name.isupper()


def is_figures(node):
    """Whether a statement sets the numeric outputs, or one of them."""
    targets = getattr(node, "targets", None) or [getattr(node, "target", None)]
    return any(one and ast.unparse(one).partition("[")[0] == "figures" for one in targets)


def faults_in(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Raise):
            yield "raises"
        elif isinstance(node, ast.arg) and node.arg == "log":
            yield "takes a log"
        elif isinstance(node, ast.Call) and getattr(node.func, "attr", "") in TELLING:
            yield f"calls {node.func.attr}"
        elif isinstance(node, ast.ImportFrom):
            is_engineering = ENGINEERING & set((node.module or "").split("."))
            for name in (alias.name for alias in node.names):
                is_formula = is_engineering and not is_class(name) and name not in FOR_SHOWING
                if is_formula or name in REFUSING | ENGINEERING:
                    yield f"imports {name}"
        elif is_figures(node) and any(isinstance(part, ast.BinOp) for part in ast.walk(node)):
            yield "computes a figure"


def test_the_notes_only_show():
    assert len(NOTES) > 15
    faults = [(path.name, fault) for path in NOTES for fault in faults_in(path.read_text("utf-8"))]
    assert faults == []


@pytest.mark.parametrize(
    "source",
    [
        "def findings(found, log): ...",
        "from ...problems import Log",
        "told.warn('cavitation', text)",
        "raise ValueError",
        "from ...hydraulics.friction import velocity_ms",
        "from ...design.mains import pump_formulas",
        "from ...units import METRES_PER_BAR",
        "from ... import units",
        "figures = {'SUMP_VOLUME': flow * minutes * 60 / 1000}",
        "figures['VOLUME'] = balancing + reserve",
    ],
)
def test_engineering_in_a_note_would_be_caught(source):
    assert list(faults_in(source))
