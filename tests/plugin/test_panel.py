import threading

import pytest
from qgis.core import (
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsMapMouseEvent
from qgis.PyQt.QtCore import QEvent, QPoint, Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QDialog

import seguia
from seguia.core.hydraulics.simulation import Solver
from seguia.core.styles.theme_names import LINK_THEMES, NODE_THEMES

from support import SAMPLE, pressures, sample_layers
from support.in_qgis import Feedback, column, legend_entries, map_settings, run

pytestmark = pytest.mark.slow


def test_one_click_gives_the_pressure_map_of_the_sample(town):
    direct = seguia.analyse_network(
        seguia.read_network(**sample_layers()),
        seguia.Demand(zones=SAMPLE / "zones.shp", total_ls=22.7923),
    )
    assert column(town.result("nodes"), "press_m")["J-2"] == pytest.approx(pressures(direct)["J-2"])
    assert [layer.name() for layer in town.project.layerTreeRoot().layerOrder()[:3]] == [
        "Pressure (m)",
        "Velocity (m/s)",
        "Service areas",
    ]
    assert "Junctions outside 20 to 60 m: 0 of 54" in town.dock.summary.text()
    assert town.window.canvas.extent().contains(town.result("links").extent())
    assert str(SAMPLE) not in town.layer("pipes").source()  # a copy, which the user may edit


def test_evident_layers_are_found_and_doubtful_ones_are_left(own_layers, desk):
    desk.project.addMapLayer(QgsVectorLayer(own_layers["zones"].source(), "horizon 2040"))
    shown = {role: desk.dock.widget_of(role).currentLayer() for role in own_layers}
    assert shown == own_layers | {"zones": None}


def test_a_new_run_refreshes_the_layers_and_keeps_a_users_styling(town):
    nodes, links, count = town.result("nodes"), town.result("links"), town.project.count()
    links.renderer().rootRule().children()[1].symbol().setColor(QColor("lime"))
    before = column(nodes, "press_m")["J-51"]
    town.dock.widget_of("total_ls").setValue(30)
    town.dock.widget_of("max_pressure_m").setValue(50)
    town.dock.widget_of("max_velocity_ms").setValue(2)
    assert town.dock.summary.text().startswith("OUT OF DATE")
    town.click("run")
    assert (town.result("nodes"), town.project.count(), nodes.featureCount()) == (nodes, count, 56)
    assert column(nodes, "press_m")["J-51"] < before - 5
    assert "Too high: over 50 m" in [item.label() for item in nodes.renderer().legendSymbolItems()]
    assert links.renderer().rootRule().children()[1].symbol().color() == QColor("lime")


def test_settings_are_saved_in_the_project_and_the_results_come_back(town, tmp_path):
    town.dock.widget_of("peak_factor").setValue(1.25)
    town.click("run")
    before, count = column(town.result("nodes"), "press_m"), town.project.count()
    assert town.project.write(str(tmp_path / "study.qgz"))
    town.project.clear()
    assert town.dock.widget_of("min_pressure_m").value() == 10
    assert town.project.read(str(tmp_path / "study.qgz"))
    town.settle()
    assert town.dock.widget_of("peak_factor").value() == 1.25
    assert (column(town.result("nodes"), "press_m"), town.project.count()) == (before, count)
    town.dock.widget_of("max_pressure_m").setValue(50)
    town.click("run")
    assert "Too high: over 50 m" in [
        item.label() for item in town.result("nodes").renderer().legendSymbolItems()
    ]


def test_the_fields_dialog_shows_and_corrects_the_reading(town):
    town.click("fields")
    dialog = next(
        d for d in town.dock.findChildren(QDialog) if d.windowTitle() == "Fields and units"
    )
    column_box, unit_box = dialog.boxes["nodes.elev_m"]
    assert (column_box.currentText(), unit_box.currentText()) == (
        "Z (recognised)",
        "m (recognised)",
    )
    column_box.setCurrentText("ELEV")
    dialog.accept()
    town.settle()
    assert column(town.result("nodes"), "elev_m")["J-2"] == 0


def branches(desk):
    tree = desk.dock.findings
    return {(item := tree.topLevelItem(at)).text(0): item for at in range(tree.topLevelItemCount())}


def test_the_list_zooms_to_each_finding(town):
    fastest = branches(town)["Velocity too high (6)"].child(0)
    assert fastest.text(0) == "P-55: 4.12 m/s"
    town.dock.findings.itemClicked.emit(fastest, 0)
    assert town.window.canvas.center().distance(QgsPointXY(354338.245, 4032332.575)) < 0.01


def test_an_error_empties_the_map_and_is_listed(town):
    pipes = town.layer("pipes")
    pipes.startEditing()
    pipes.changeAttributeValue(3, pipes.fields().indexOf("D"), None)
    town.click("run")
    asked = branches(town)["Questions (1)"].child(0)
    assert "feature P-4, field D: It has no diameter" in asked.text(0)
    assert town.result("nodes").featureCount() == 0
    pipes.rollBack()


def test_every_theme_puts_every_feature_in_one_class(town):
    town.dock.widget_of("duration_h").setValue(12)
    town.choose(town.dock.widget_of("quality"), 2)
    town.click("run")
    titles = []
    for key, role, names in (
        ("node_theme", "nodes", NODE_THEMES),
        ("link_theme", "links", LINK_THEMES),
    ):
        for at in reversed(range(len(names))):
            town.choose(town.dock.themes[key], at)
            layer = town.result(role)
            assert {
                len(labels) for labels in legend_entries(layer, map_settings([layer])).values()
            } == {1}
            titles.append(layer.name())
    assert titles == [
        "Water age (h)",
        "Demand (L/s)",
        "Head (m)",
        "Pressure (m)",
        "Material",
        "Diameter",
        "Unit head loss (m/km)",
        "Flow (L/s)",
        "Velocity (m/s)",
    ]


def test_the_surface_holds_the_nodes_pressures_and_stops_at_the_served_area(town):
    town.dock.surface.click()
    town.settle()
    for total in (22.7923, 28):
        town.dock.widget_of("total_ls").setValue(total)
        town.click("run")
        surface = town.result("surface").dataProvider()
        expected = column(town.result("nodes"), "press_m")["J-48"]
        assert surface.sample(QgsPointXY(354450.03, 4032617.64), 1)[0] == pytest.approx(
            expected, abs=0.15
        )
        assert not surface.sample(QgsPointXY(354600, 4032200), 1)[1]
    town.dock.surface.click()
    town.settle()
    assert town.result("surface") is None


def test_a_click_shows_a_features_values_over_time(town):
    assert not town.dock.buttons["series"].isEnabled()
    town.dock.session.update({"duration_h": 24, "pattern": "daily"})
    town.click("run")
    town.click("series")
    canvas, tool = town.window.canvas, town.dock.series_tool
    pixel = canvas.getCoordinateTransform().transform(QgsPointXY(353958.55, 4032232.42))
    canvas.mapTool().canvasReleaseEvent(
        QgsMapMouseEvent(
            canvas,
            QEvent.Type.MouseButtonRelease,
            QPoint(round(pixel.x()), round(pixel.y())),
            Qt.MouseButton.LeftButton,
        )
    )
    assert tool._feature == ("nodes", "J-3")
    assert tool.window.isVisible()
    assert tool.chart.pixmap().width() > 600


def test_one_click_makes_a_layout_ready_for_pdf(town, tmp_path):
    town.click("layout")
    (layout,) = town.window.designed
    kinds = {type(item) for item in layout.items()}
    assert {
        QgsLayoutItemMap,
        QgsLayoutItemLegend,
        QgsLayoutItemScaleBar,
        QgsLayoutItemPicture,
    } <= kinds
    assert "Bendjerrah" in [
        item.text() for item in layout.items() if isinstance(item, QgsLayoutItemLabel)
    ]
    exporter = QgsLayoutExporter(layout)
    page = exporter.renderPageToImage(0, dpi=25.4)  # a pixel to the millimetre
    assert (
        sum(
            page.pixelColor(x, y) != QColor("white") for x in range(15, 200) for y in range(25, 160)
        )
        > 2000
    )
    assert (
        exporter.exportToPdf(str(tmp_path / "map.pdf"), exporter.PdfExportSettings())
        == QgsLayoutExporter.ExportResult.Success
    )
    assert (tmp_path / "map.pdf").stat().st_size > 10_000


def receivers(project, layers):
    signals = [
        project.layersAdded,
        project.layersWillBeRemoved,
        project.layersRemoved,
        project.cleared,
        project.readProject,
        project.layerWasAdded,
    ]
    found = [project.receivers(signal) for signal in signals]
    for layer in layers:
        names = (
            "attributeValueChanged",
            "geometryChanged",
            "featureAdded",
            "editCommandStarted",
            "editCommandEnded",
            "afterRollBack",
            "updatedFields",
            "editingStarted",
        )
        found += [layer.receivers(getattr(layer, name)) for name in names]
    return found


@pytest.mark.parametrize(
    "interruption", ["remove a layer", "remove the results", "close the project", "unload"]
)
def test_an_interruption_in_mid_run_causes_no_error(town, interruption, monkeypatch):
    reached, resume, solve = threading.Event(), threading.Event(), Solver.solve

    def slow(*arguments):
        reached.set()
        assert resume.wait(30)
        return solve(*arguments)

    monkeypatch.setattr(Solver, "solve", slow)
    before = column(town.result("nodes"), "press_m")
    town.dock.widget_of("total_ls").setValue(5)
    town.dock.buttons["run"].click()
    assert reached.wait(30)
    assert town.dock.buttons["run"].text() == "Cancel"  # and the window is not frozen
    nodes = town.result("nodes")
    if interruption == "remove a layer":
        town.project.removeMapLayer(town.layer("pipes").id())
    elif interruption == "remove the results":
        town.project.removeMapLayer(nodes.id())
    elif interruption == "close the project":
        town.project.clear()
    else:
        threading.Timer(0.1, resume.set).start()
        town.close()
    resume.set()
    town.settle()
    if interruption in ("remove a layer", "unload"):
        assert column(nodes, "press_m") == before
    else:
        assert (town.result("nodes") is None) == (interruption == "close the project")


def test_unloading_leaves_no_signal_connected_and_no_thread(desk):
    desk.close()
    project, layers = (
        QgsProject.instance(),
        [QgsVectorLayer(str(path), role) for role, path in sample_layers().items()],
    )
    project.addMapLayers(layers)
    before, threads = receivers(project, layers), threading.active_count()
    desk.plugin.initGui()
    desk.click("run")
    assert receivers(project, layers) != before
    desk.close()
    assert (receivers(project, layers), threading.active_count(), desk.window.menu) == (
        before,
        threads,
        [],
    )


def test_the_panel_shows_and_uses_the_limits_of_the_networks_study(desk, tmp_path):
    limits = {"min_pressure": 20, "max_pressure": 60}
    seguia.tools.analyse_network(
        **sample_layers(), total_demand=22.8, **limits, output=tmp_path / "s.gpkg"
    )
    for role, name in (("nodes", "nodes"), ("pipes", "links")):
        layer = QgsVectorLayer(f"{tmp_path / 's.gpkg'}|layername={name}", name)
        desk.dock.session.update({role: desk.project.addMapLayer(layer).id()})
    desk.click("run")
    assert "Junctions outside 20 to 60 m" in desk.dock.summary.text()
    assert desk.dock.widget_of("max_pressure_m").value() == 60
    desk.dock.widget_of("max_pressure_m").setValue(40)
    desk.dock.widget_of("peak_factor").setValue(1.3)
    desk.click("run")
    assert "Junctions outside 20 to 40 m" in desk.dock.summary.text()
    feedback, shown = Feedback(), column(desk.result("nodes"), "press_m")
    again = run("analyse_network", feedback, NODES=desk.result("nodes"), PIPES=desk.result("links"))
    assert "Junctions outside 20 to 40 m" in str(feedback)
    assert column(again["OUTPUT_NODES"], "press_m") == pytest.approx(shown)
