"""The algorithms in the real window, from the ZIP, on the threads on which QGIS runs them."""

import json
from pathlib import Path

import pytest

import seguia
from seguia.tools.kit.registry import TOOLS

from support import CRS, in_window
from support.engine import INPUTS
from support.every_tool import inputs_of_every_tool
from support.in_qgis import stored, tool

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def played(tmp_path_factory, provider):
    """What the window saw, and each algorithm's figures from a plain call."""
    work = tmp_path_factory.mktemp("window")
    inputs = inputs_of_every_tool(work)
    pump = seguia.read_network(
        INPUTS / "pump_beyond_curve.inp", options=seguia.ReadOptions(crs=CRS)
    )
    (work / "inputs.json").write_text(json.dumps(inputs))
    (work / "pump.json").write_text(json.dumps(stored(pump, work, "pump")))
    # The settings ask for English and the command line for French, which wins.
    facts = in_window(Path(__file__).with_name("toolbox_steps.py"), work, "en", "--lang", "fr")
    figures = {}
    for name, given in inputs.items():
        outputs = tool(name, **given, OUTPUT="TEMPORARY_OUTPUT")
        figures[name] = {k: v for k, v in outputs.items() if isinstance(v, int | float)}
    return facts, figures


def test_every_algorithm_was_tried_and_none_failed(played):
    facts, figures = played
    assert set(figures) == set(TOOLS)
    assert facts["errors"] == []


@pytest.mark.parametrize("way", ["two at once", "back to back", "model"])
def test_in_the_background_each_gives_the_figures_of_a_plain_call(way, played):
    facts, figures = played
    assert facts[way] == {name: pytest.approx(found) for name, found in figures.items()}


def test_in_batch_mode_each_writes_the_files_of_both_rows(played):
    facts, figures = played
    assert facts["batch"] == {name: [] for name in figures}


def test_run_can_be_clicked_twice_and_warnings_get_a_layer_only_if_there_are_any(played):
    facts, _figures = played
    town, town_again, pump, pump_again = (sorted(run.values()) for run in facts["dialog"])
    assert town == town_again == [51, 55, 56]
    assert pump == pump_again == [1, 2, 3]
    assert [
        count
        for name, count in facts["dialog"][-1].items()
        if name.startswith("Avertissements hydrauliques — Analyser le réseau")
    ] == [1]
    assert facts["log"].count("La pompe fonctionne au-delà de la fin de sa courbe") == 2


def test_the_language_of_the_command_line_wins(played):
    assert played[0]["title"] == "Analyser le réseau"
