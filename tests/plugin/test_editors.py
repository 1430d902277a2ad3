"""Patterns, curves, controls and features are edited without a table, and played over time."""

import shutil

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from qgis.core import QgsDateTimeRange
from qgis.PyQt.QtCore import QDateTime, Qt
from qgis.PyQt.QtWidgets import QApplication

import seguia
from seguia.core.io.recognise.pasted import pasted_rows
from seguia.core.report.charts import pump_line, time_figure
from seguia.core.styles.theme_names import LINK_THEMES, NODE_THEMES
from seguia.plugin.controls_editor import ControlsEditor
from seguia.plugin.series_editor import SeriesEditor
from seguia.plugin.tables import read_table

from support import ROOT, Town, hazen_williams_m, refused, run_epanet
from support.in_qgis import column, legend_entries, map_settings

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("text", "width", "rows"),
    [
        ("0.5\r\n1.5\r\n", 1, [[0.5], [1.5]]),
        ("0,5\t1,250\t2", 1, [[0.5], [1.25], [2]]),
        ("Heure\tCoef.\n0h\t0,5\n1h\t1,5", 1, [[0.5], [1.5]]),
        ("0:00;0.5\n1:00;1.5", 1, [[0.5], [1.5]]),
        ("h\t0\t1\t2\nk\t0.5\t1\t2", 1, [[0.5], [1], [2]]),
        ("Q\tH\n0\t65\n1 200,5\t50", 2, [[0, 65], [1200.5, 50]]),
        ("0\t10\t20\n65\t60\t50", 2, [[0, 65], [10, 60], [20, 50]]),
        ("20 50", 2, [[20, 50]]),
    ],
)
def test_cells_are_pasted_as_spreadsheets_copy_them(text, width, rows):
    assert pasted_rows(text, width) == rows


@pytest.mark.parametrize(
    ("text", "width"),
    [
        ("", 1),
        ("1\nx\n2", 1),
        ("1\n\n2", 1),
        ("5%\n6%", 1),
        ("1\t2\t3\n" * 4, 2),
        ("1\n2", 2),
        ("1,200\t5\n2,400\t4", 2),
    ],
)
def test_what_is_not_plainly_numbers_is_not_pasted(text, width):
    assert "Nothing was pasted" in str(refused(pasted_rows, text, width))


def test_the_plot_of_a_single_point_is_epanets_curve():
    flows, heads = pump_line(np.array([20.0]), np.array([30.0]))
    assert heads == approx(40 - 10 * (flows / 20) ** 2)


def opened(desk, name, kind):
    desk.click(name)
    return next(one for one in desk.dock.findChildren(kind) if one.isVisible())


def test_a_pattern_for_the_users_own_layers_is_kept_in_the_study(street):
    editor = opened(street, "patterns", SeriesEditor)
    QApplication.clipboard().setText("0,5\n2\n1")
    editor.paste()
    editor.accept()
    street.dock.widget_of("duration_h").setValue(2)
    street.click("run")
    assert list(street.dock.session.result.series("supply_ls")["A"]) == approx([5, 20, 10])
    assert not street.layer("nodes").isEditable()


def test_a_curve_that_rises_or_that_a_pump_needs_is_not_given_up(pumped):
    editor = opened(pumped, "curves", SeriesEditor)
    QApplication.clipboard().setText("0\t30\n10\t35\n20\t10")
    editor.paste()
    editor.accept()
    assert "must fall" in editor.fault.text()
    editor._remove()
    editor.accept()
    assert "c: It is in use" in editor.fault.text()
    editor.reject()
    assert list(read_table(pumped.dock.session, "curves")["y"]) == [40]


def test_opening_and_accepting_the_editors_changes_no_table(desk, tmp_path):
    path = shutil.copy(ROOT / "tests" / "formats" / "network-1.gpkg", tmp_path)
    before = seguia.analyse_network(seguia.read_network(path)).series("head_m")
    desk.open_stored(path)
    for name, kind in (
        ("patterns", SeriesEditor),
        ("curves", SeriesEditor),
        ("controls", ControlsEditor),
    ):
        (editor := opened(desk, name, kind)).accept()
        assert editor.fault.text() == ""
        desk.settle()
    assert seguia.analyse_network(seguia.read_network(path)).series("head_m").equals(before)


def stop_at_seven(desk, as_rule):
    editor = opened(desk, "controls", ControlsEditor)
    if as_rule:
        editor.add_rule.click()
        condition, action = editor.rules.items[0].clauses.items
        desk.choose(condition.object, condition.object.findData("system"))
        desk.choose(condition.relation, condition.relation.findData(">="))
        desk.choose(action.status, action.status.findData("closed"))
        entry = condition.value
    else:
        editor.add_control.click()
        sentence = editor.controls.items[0]
        desk.choose(sentence.action, sentence.action.findData("closed"))
        desk.choose(sentence.trigger, sentence.trigger.findData("clocktime"))
        entry = sentence.value
    editor.accept()
    assert "Give a number" in editor.fault.text()
    entry.setText("6h30")
    editor.accept()
    desk.dock.session.update({"duration_h": 10, "quality": "age", "pattern": "daily"})
    desk.click("run")


@pytest.mark.parametrize("as_rule", [False, True])
def test_the_slider_drives_every_theme_to_epanets_values(pumped, tmp_path, as_rule):
    stop_at_seven(pumped, as_rule)
    demands = []
    heads = run_epanet(pumped.use("export_inp")["OUTPUT"], tmp_path, demands=demands)[0]
    for hour in (6, 7):
        pumped.dock.results.time.slider.setValue(hour)
        pumped.settle()
        assert column(pumped.result("nodes"), "head_m") == approx(dict(heads.loc[hour]), abs=0.01)
        pumping = -dict(zip(heads, demands[hour], strict=True))["R"]
        assert column(pumped.result("links"), "flow_ls")["R-A"] == approx(pumping, abs=0.01)
        assert (pumping > 1) == (hour == 6)
    for key, role, names in (
        ("node_theme", "nodes", NODE_THEMES),
        ("link_theme", "links", LINK_THEMES),
    ):
        for at in range(len(names)):
            pumped.choose(pumped.dock.themes[key], at)
            layer = pumped.result(role)
            assert layer.name().endswith(" · At 7:00")
            assert {len(one) for one in legend_entries(layer, map_settings([layer])).values()} == {
                1
            }
    assert pumped.dock.results.time.caption.text() == "At 7:00"


def test_the_slider_and_the_temporal_controller_keep_in_step(pumped):
    stop_at_seven(pumped, as_rule=False)
    canvas, slider = pumped.window.canvas, pumped.dock.results.time.slider
    times = [
        QDateTime.fromString(f"2000-01-01T0{h}:00:00Z", Qt.DateFormat.ISODate) for h in (3, 7, 8)
    ]
    canvas.setTemporalRange(QgsDateTimeRange(*times[1:]))
    pumped.settle()
    assert (slider.value(), column(pumped.result("links"), "flow_ls")["R-A"]) == (7, 0)
    slider.setValue(3)
    pumped.settle()
    assert canvas.temporalRange().begin() == times[0]


def test_a_chart_overlays_features_scenarios_and_measurements():
    def solved(diam):
        town = Town().reservoir("R", 50).junction("A", 10, 10).junction("B", 5)
        return town.pipe("R", "A", 1000, diam).pipe("A", "B").solve(duration_h=2)

    measured = pd.DataFrame({"id": "A", "quantity": "pressure", "time_h": [1], "measured": [21.5]})
    results = {"old": solved(100), "new": solved(150)}
    (axes,) = time_figure(results, [("nodes", "A"), ("nodes", "B")], measured).axes
    drawn = {
        line.get_label(): line.get_ydata()[0] for line in axes.lines if line.get_label()[0] != "_"
    }
    old, new = (hazen_williams_m(10, 1000, diam, 130) for diam in (100, 150))
    assert drawn == approx(
        {
            "Junction A [old]": 40 - old,
            "Junction A [new]": 40 - new,
            "Junction A, measured": 21.5,
            "Junction B [old]": 45 - old,
            "Junction B [new]": 45 - new,
        },
        abs=0.01,
    )


def choose_make(desk, box, words):
    desk.choose(
        box.size, next(at for at in range(box.size.count()) if words in box.size.itemText(at))
    )


def test_selected_pipes_take_a_make_of_the_catalogue_together(town):
    town.select("pipes", "P-3", "P-4")
    choose_make(town, town.dock.edit.forms["pipe"].make, "DN 200 PN 10")
    town.click("run")
    found = column(town.result("links"), "diam_mm")
    assert (found["P-3"], found["P-4"]) == (176.2, 176.2)  # EN 12201-2: a wall of 11.9 mm
    town.click("undo")
    assert not town.layer("pipes").isModified()


def test_a_value_is_typed_in_seguias_unit_and_stored_in_the_columns(street):
    street.select("nodes", "A")
    assert street.dock.edit.forms["junction"].widgets["demand_ls"].text() == "10"
    street.type("junction", "demand_ls", "12,5")
    assert column(street.layer("nodes"), "Q_m3h", "nom")["A"] == approx(45)
    street.select("pipes")
    for text, words in (("96.8", "whole numbers"), ("-5", "above zero"), ("wide", "Give a number")):
        street.type("pipe", "diam_mm", text)
        assert words in street.window.bar.currentItem().text()
    assert not street.layer("pipes").isModified()


def test_a_valve_regulates_however_it_is_drawn_and_pipes_take_the_last_make(blank):
    blank.draw("nodes", "Point", (0, 0), kind="reservoir", head_m=60.0)
    blank.draw("pipes", "LineString", (0, 0), (100, 0), diam_mm=80.0, material="steel")
    blank.draw(
        "pipes",
        "LineString",
        (100, 0),
        (130, 0),
        kind="valve",
        valve_type="prv",
        setting=25.0,
        diam_mm=80.0,
    )
    blank.draw("pipes", "LineString", (130, 0), (200, 0))
    blank.select("nodes", "N2", "N3", "N4")
    blank.type("junction", "elev_m", "10")
    blank.click("run")
    assert column(blank.result("nodes"), "press_m") == approx(
        {"N1": 0, "N2": 50, "N3": 25, "N4": 25}, abs=0.01
    )
    assert column(blank.layer("pipes"), "material")["P3"] == "steel"
    blank.select("pipes", "P2")
    status = blank.dock.edit.forms["valve"].widgets["status"]
    blank.choose(status, status.findData("open"))
    blank.click("run")
    assert "fixed-open" in [one.code for one in blank.dock.session.outcome.problems]
