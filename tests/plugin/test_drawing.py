import pytest
from qgis.core import QgsGeometry, QgsVectorLayerUtils
from qgis.gui import QgsAttributeForm
from qgis.PyQt.QtWidgets import QComboBox, QLabel

from support import hazen_williams_m
from support.in_qgis import column


def state(desk):
    def where(feature):
        return [
            (round(v.x() - 500_000, 2), round(v.y() - 4_000_000, 2))
            for v in feature.geometry().vertices()
        ]

    nodes = {f["id"]: where(f)[0] for f in desk.layer("nodes").getFeatures()}
    return nodes, {
        f["id"]: (f["from_node"], f["to_node"], *where(f))
        for f in desk.layer("pipes").getFeatures()
    }


def test_drawing_snaps_creates_nodes_and_splits_and_undo_restores_all(blank):
    blank.draw(
        "pipes",
        "LineString",
        (0, 0),
        (200, 0),
        diam_mm=150.0,
        length_m=220.0,
        material="pvc",
    )
    first = state(blank)
    assert first == ({"N1": (0, 0), "N2": (200, 0)}, {"P1": ("N1", "N2", (0, 0), (200, 0))})
    blank.draw("pipes", "LineString", (50, 0.8), (50, 60), (199.5, 0.7), diam_mm=80.0)
    second = state(blank)
    assert second[0] == first[0] | {"N3": (50, 0)}
    assert second[1] == {
        "P1": ("N1", "N3", (0, 0), (50, 0)),
        "P3": ("N3", "N2", (50, 0), (200, 0)),
        "P2": ("N3", "N2", (50, 0), (50, 60), (200, 0)),
    }
    assert column(blank.layer("pipes"), "length_m") == {"P1": 55, "P3": 165, "P2": None}
    assert column(blank.layer("pipes"), "material")["P3"] == "pvc"
    stack = blank.layer("pipes").undoStack()
    for step, expected in (
        (stack.undo, first),
        (stack.undo, ({}, {})),
        (stack.redo, first),
        (stack.redo, second),
    ):
        step()
        blank.settle()
        assert state(blank) == expected


def test_moving_a_node_drags_its_pipes_and_undo_puts_them_back(blank):
    blank.draw("pipes", "LineString", (0, 0), (100, 0), length_m=110.0)
    blank.draw("pipes", "LineString", (100, 0), (100, 90))
    nodes = blank.layer("nodes")
    assert nodes.commitChanges(stopEditing=False)
    assert blank.layer("pipes").commitChanges()
    before = state(blank)
    nodes.beginEditCommand("move")
    nodes.changeGeometry(
        next(f.id() for f in nodes.getFeatures() if f["id"] == "N2"),
        QgsGeometry.fromWkt("Point (500150 4000000)"),
    )
    nodes.endEditCommand()
    blank.settle()
    assert state(blank)[1] == {
        "P1": ("N1", "N2", (0, 0), (150, 0)),
        "P2": ("N2", "N3", (150, 0), (100, 90)),
    }
    assert column(blank.layer("pipes"), "length_m")["P1"] == 165
    nodes.undoStack().undo()
    blank.settle()
    assert state(blank) == before


def test_a_network_drawn_from_nothing_runs(blank):
    blank.draw("nodes", "Point", (0, 0), kind="reservoir", head_m=50.0)
    blank.draw("nodes", "Point", (200, 0), elev_m=10.0, demand_ls=8.0, year_laid=1987)
    blank.draw("pipes", "LineString", (0.5, 0), (200, 0.5), diam_mm=100.0, material="steel")
    blank.draw("nodes", "Point", (120, 0.4), elev_m=20.0)
    blank.click("run")
    expected = {
        "N1": 0,
        "N2": 40 - hazen_williams_m(8, 200, 100, 120),
        "N3": 30 - hazen_williams_m(8, 120, 100, 120),
    }
    assert column(blank.result("nodes"), "press_m") == pytest.approx(expected, abs=0.001)
    assert column(blank.result("nodes"), "year_laid")["N2"] == 1987


def test_forms_come_from_the_schema(blank):
    pipes = blank.layer("pipes")
    pipes.startEditing()
    feature = QgsVectorLayerUtils.createFeature(pipes)
    form = QgsAttributeForm(pipes, feature)
    form.show()

    def labels():
        blank.settle()
        return {label.text() for label in form.findChildren(QLabel) if label.isVisible()}

    assert {"Inner diameter (mm)", "Material", "Year laid", "Condition", "Notes"} <= labels()
    assert not {"Power (kW)", "Valve type"} & labels()
    boxes = {box.objectName(): box for box in form.findChildren(QComboBox)}
    assert (boxes["kind"].currentText(), boxes["status"].currentText()) == ("Pipe", "Open")
    assert boxes["material"].findText("Ductile iron") > 0
    boxes["kind"].setCurrentText("Pump")
    assert "Power (kW)" in labels()
    assert "Material" not in labels()
    form.deleteLater()
    feature["diam_mm"] = -5
    assert not QgsVectorLayerUtils.validateAttribute(
        pipes, feature, pipes.fields().indexOf("diam_mm")
    )[0]
