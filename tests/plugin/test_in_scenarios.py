"""In a scenario, edits are changes, and the user's layers stay as they are."""

import pytest
from pytest import approx
from qgis.core import QgsGeometry
from qgis.PyQt.QtWidgets import QLabel

from seguia.plugin.scenario_bar import NameDialog
from seguia.plugin.series_editor import SeriesEditor

from support import hazen_williams_m
from support.in_qgis import column, memory_layer
from support.study_town import sql

pytestmark = pytest.mark.slow


def name_it(desk, item, name):
    desk.dock.scenarios.items[item].trigger()
    dialog = next(one for one in desk.dock.findChildren(NameDialog) if one.isVisible())
    dialog.name.setText(name)
    dialog.accept()
    desk.settle()
    return dialog


def switch(desk, name):
    desk.choose(desk.dock.scenarios.box, desk.dock.scenarios.box.findData(name))


def loss(desk):
    desk.click("run")
    return 40 - column(desk.result("nodes"), "press_m")["A"]


def expected(flow, diam, length=1000):
    return approx(hazen_williams_m(flow, length, diam, 130), abs=0.01)


def type_in_table(layer, key, name, value):
    layer.startEditing()
    layer.beginEditCommand("edit")
    layer.changeAttributeValue(key, layer.fields().indexOf(name), value)
    layer.endEditCommand()


def stored(desk):
    return sql(
        desk.dock.session.settings.store.path, "SELECT scenario, id, field, value FROM changes"
    )


def test_an_edit_of_the_table_becomes_a_change_in_the_columns_own_unit(street):
    name_it(street, "new", "busy")
    type_in_table(street.layer("nodes"), 2, "Q_m3h", 54.0)
    street.settle()
    assert (street.layer("nodes").isModified(), stored(street)) == (
        False,
        [("busy", "A", "Q_m3h", "54")],
    )
    assert loss(street) == expected(15, 100)
    assert list(column(street.result("changes"), "change")) == ["A"]
    switch(street, "")
    assert (loss(street), street.result("changes")) == (expected(10, 100), None)
    switch(street, "busy")
    street.click("undo")
    assert (loss(street), stored(street)) == (expected(10, 100), [])


def test_an_edit_that_is_saved_at_once_does_not_reach_the_file(street):
    name_it(street, "new", "s")
    type_in_table(street.layer("pipes"), 1, "diam", 150)
    assert street.layer("pipes").commitChanges()
    assert (column(street.layer("pipes"), "diam", "nom"), loss(street)) == (
        {"a": 100},
        expected(10, 150),
    )


def test_a_deletion_switches_off_and_a_move_is_taken_back(street):
    name_it(street, "new", "s")
    nodes, pipes = street.layer("nodes"), street.layer("pipes")
    before = pipes.getGeometry(1).asWkt()
    nodes.startEditing()
    nodes.beginEditCommand("move")
    nodes.changeGeometry(2, QgsGeometry.fromWkt("Point (502000 4000000)"))
    nodes.endEditCommand()
    street.settle()
    assert (nodes.isModified(), pipes.getGeometry(1).asWkt()) == (False, before)
    assert "Do that in the base network" in street.window.bar.currentItem().text()
    pipes.deleteFeature(1)
    street.settle()
    assert (pipes.featureCount(), stored(street)) == (1, [("s", "a", "active", "0")])


def test_a_branch_inherits_settings_and_later_edits_and_outlives_its_parent(street):
    name_it(street, "new", "2040")
    street.dock.widget_of("peak_factor").setValue(1.5)
    name_it(street, "branch", "works")
    street.select("pipes")
    street.type("pipe", "diam_mm", "125")
    assert loss(street) == expected(15, 125)
    switch(street, "2040")
    street.dock.widget_of("peak_factor").setValue(1.2)
    name_it(street, "rename", "2035")
    assert name_it(street, "new", "WORKS").fault.text()
    street.dock.scenarios.items["delete"].trigger()
    street.settle()
    assert (street.dock.widget_of("peak_factor").text(), loss(street)) == (
        "Not set",
        expected(10, 100),
    )
    switch(street, "works")
    assert loss(street) == expected(12, 125)
    assert street.result("nodes").name() == "Pressure (m) [works]"
    assert street.dock.results.time.caption.text() == "Scenario works"


def test_a_tool_runs_in_the_scenario_and_the_comparison_in_each(street):
    street.dock.widget_of("total_ls").setValue(8)
    name_it(street, "new", "more")
    street.dock.widget_of("total_ls").setValue(12)
    assert 40 - street.use("analyse_network")["LOWEST_PRESSURE"] == expected(12, 100)
    street.use("compare_scenarios")
    (layer,) = (
        one
        for one in street.project.mapLayers().values()
        if one.name().startswith("Pressure (m), change")
    )
    assert 40 - column(layer, "first")["A"] == expected(8, 100)
    assert 40 - column(layer, "second")["A"] == expected(12, 100)
    assert street.dock.session.records.changed_since("compare_scenarios") == []


def test_a_valve_that_is_put_in_a_scenario_is_planned_and_the_cut_pipe_keeps_its_changes(pumped):
    before = column(pumped.result("nodes"), "press_m")["B"]
    name_it(pumped, "new", "valve")
    pumped.select("pipes", "A-B")
    pumped.type("pipe", "diam_mm", "80")
    pumped.click("valve")
    pumped.click_map(600, 0)
    pumped.type("valve", "setting", "12")
    pumped.click("run")
    rest_m = hazen_williams_m(5, 500 - 0.005 * 1000, 80, 130)
    assert column(pumped.result("nodes"), "press_m")["B"] == approx(12 - rest_m, abs=0.02)
    switch(pumped, "")
    assert column(pumped.result("nodes"), "press_m")["B"] == approx(before, abs=0.01)
    assert column(pumped.result("links"), "verdict")["V1"] == "inactive"


def test_the_later_of_two_changes_to_one_value_wins_whichever_way_it_was_made(street):
    name_it(street, "new", "s")
    type_in_table(street.layer("nodes"), 2, "Q_m3h", 18.0)
    street.select("nodes", "A")
    for flow in (2, 3):
        street.type("junction", "demand_ls", str(flow))
        assert loss(street) == expected(flow, 100)
        type_in_table(street.layer("nodes"), 2, "Q_m3h", 18.0 * flow)
        street.settle()
        assert loss(street) == expected(5 * flow, 100)
        street.select("nodes", "A")
        assert street.dock.edit.forms["junction"].widgets["demand_ls"].text() == str(5 * flow)


def test_qgis_s_undo_never_takes_back_an_edit_of_the_base_network(street):
    street.select("pipes")
    street.type("pipe", "diam_mm", "120")
    name_it(street, "new", "s")
    street.type("pipe", "diam_mm", "150")
    for _press in range(2):
        street.layer("pipes").undoStack().undo()
        street.settle()
        assert "Nothing was undone" in street.window.bar.currentItem().text()
    assert loss(street) == expected(10, 150)
    switch(street, "")
    assert loss(street) == expected(10, 120)


@pytest.mark.parametrize("way", ["undo", "panel", "rollback"])
def test_planned_works_that_are_taken_back_leave_the_other_changes(pumped, way):
    name_it(pumped, "new", "s")
    pumped.select("pipes", "A-B")
    pumped.type("pipe", "diam_mm", "80")
    layers, before = [pumped.layer("nodes"), pumped.layer("pipes")], stored(pumped)
    pumped.click("valve")
    pumped.click_map(600, 0)
    if way == "rollback":
        pumped.type("valve", "setting", "12")
        planned = sorted(stored(pumped))
        layers[1].undoStack().undo()  # which is refused
        pumped.settle()
        assert sorted(stored(pumped)) == planned
        for layer in layers:
            layer.rollBack(False)
    else:
        pumped.click("undo") if way == "panel" else layers[1].undoStack().undo()
    pumped.settle()
    assert ([one.featureCount() for one in layers], stored(pumped)) == ([4, 3], before)


@pytest.mark.parametrize("scenario", ["", "s"])
def test_a_size_typed_for_a_column_of_nominal_sizes_is_nominal_in_a_scenario_too(street, scenario):
    line = "LineString (500000 4000000, 501000 4000000)"
    fields = "nom:string dn:int c:int materiau:string"
    pipes = memory_layer("tuyaux", "LineString", fields, (line, "a", 110, 130, "PEHD"))
    street.project.addMapLayer(pipes)
    street.dock.session.update({"pipes": pipes.id()})
    assert loss(street) == expected(10, 96.8)
    if scenario:
        name_it(street, "new", scenario)
    street.select("pipes")
    form = street.dock.edit.forms["pipe"]
    assert form.make.size.currentText() == "DN 110 PN 10, 96.8 mm inside"
    assert "Nominal diameter (mm)" in [one.text() for one in form.findChildren(QLabel)]
    street.choose(form.make.size, form.make.size.findText("DN 125 PN 10, 110.2 mm inside"))
    street.type("pipe", "roughness", "130")
    assert (form.widgets["diam_mm"].text(), loss(street)) == ("125", expected(10, 110.2))
    street.select("pipes")
    street.type("pipe", "diam_mm", "160")
    assert (form.widgets["diam_mm"].text(), loss(street)) == ("160", expected(10, 141))
    assert column(pipes, "materiau", "nom") == {"a": "PEHD"}


def test_no_scenario_takes_the_name_or_the_column_of_the_base_network(street):
    assert name_it(street, "new", "base Network").fault.text()
    name_it(street, "new", "s")
    street.dock.widget_of("peak_factor").setValue(1.5)
    path = street.dock.session.settings.store.path
    sql(path, "UPDATE scenarios SET name = 'Base network'")
    sql(path, "UPDATE changes SET scenario = 'Base network'")
    street.click("run")
    assert street.use("compare_scenarios")["COMPARED"] == 2


def test_a_comparison_is_named_on_the_map_fades_when_stale_and_gives_way_to_a_run(street):
    name_it(street, "new", "s")
    street.dock.widget_of("peak_factor").setValue(1.5)
    street.use("compare_scenarios")
    switch(street, "")
    street.use("compare_scenarios")
    (layer,) = (one for one in street.project.mapLayers().values() if "(m), change" in one.name())
    caption, node = (
        street.dock.results.time.caption,
        street.project.layerTreeRoot().findLayer(layer),
    )
    assert (caption.text(), layer.opacity()) == (layer.name(), 1)
    type_in_table(street.layer("pipes"), 1, "diam", 150)
    street.settle()
    assert (caption.text().endswith("(out of date)"), layer.opacity() < 0.5) == (True, True)
    street.click("run")
    assert (node.isVisible(), street.result("nodes").labelsEnabled()) == (False, True)


@pytest.mark.parametrize("way", ["undo", "rollback"])
def test_a_cut_that_is_taken_back_gives_the_scenarios_their_whole_pipe_again(pumped, way):
    name_it(pumped, "new", "long")
    pumped.select("pipes", "A-B")
    pumped.type("pipe", "length_m", "2000")
    switch(pumped, "")
    pumped.click("junction")
    pumped.click_map(350, 0)
    parts = sorted(float(row[3]) for row in stored(pumped))
    assert parts == [500, 1500]
    pipes = pumped.layer("pipes")
    pipes.rollBack() if way == "rollback" else pipes.undoStack().undo()
    pumped.settle()
    assert stored(pumped) == [("long", "A-B", "length_m", "2000.00")]
    if way == "undo":
        pipes.undoStack().redo()
        pumped.settle()
        assert sorted(float(row[3]) for row in stored(pumped)) == parts


def test_a_renamed_pattern_or_curve_is_followed_by_features_and_scenarios(pumped):
    editor = SeriesEditor(pumped.dock.session, "patterns", pumped.dock)
    editor.start_for("pattern")
    editor.accept()
    name_it(pumped, "new", "s")
    pumped.dock.session.edits.set_values({pumped.layer("nodes"): [3]}, {"pattern": "pattern"})
    pumped.click("run")
    before = column(pumped.result("nodes"), "press_m")
    for table, name in (("patterns", "school"), ("curves", "booster")):
        editor = SeriesEditor(pumped.dock.session, table, pumped.dock)
        editor.names.item(0).setText(name)
        editor.accept()
        pumped.settle()
        assert editor.fault.text() == ""
    assert stored(pumped) == [("s", "B", "pattern", "school")]
    assert "booster" in column(pumped.layer("pipes"), "curve").values()
    assert column(pumped.result("nodes"), "press_m") == approx(before)
    switch(pumped, "")
    editor = SeriesEditor(pumped.dock.session, "patterns", pumped.dock)
    editor._remove()
    editor.accept()
    assert "It is in use" in editor.fault.text()
