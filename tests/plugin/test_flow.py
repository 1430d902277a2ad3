"""Tools open filled in from the study, and the panel follows what they make."""

import pytest
from pytest import approx
from qgis.core import QgsApplication, QgsProcessingParameterDefinition, QgsVectorLayer
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtWidgets import QAbstractButton, QApplication, QComboBox, QLabel, QScrollArea

import seguia
from seguia.core.i18n import set_language
from seguia.plugin.launcher import tool_algorithm
from seguia.plugin.settings_form import LayerBox
from seguia.plugin.source_tool import LevelDialog
from seguia.plugin.steps import STEPS, tools_of
from seguia.plugin.widgets import Button, Switch
from seguia.tools.kit.registry import TOOLS

from support import PUBLIC, SAMPLE, needs_public
from support.engine import INPUTS
from support.in_qgis import column, layers_in, run
from support.study_town import settings_in
from support.utility import BRANCHED_M, layers, pipes

pytestmark = pytest.mark.slow
FLAGS = QgsProcessingParameterDefinition.Flag


def in_sight(desk, name):
    algorithm, values = tool_algorithm(desk.dock.session, name)
    definitions = (algorithm := algorithm.create()).parameterDefinitions()
    return [
        d.name() for d in definitions if not d.flags() & (FLAGS.FlagHidden | FLAGS.FlagAdvanced)
    ], values


def test_every_tool_is_in_a_step_and_in_the_menu(desk):
    assert sorted(name for step in STEPS for name in tools_of(step)) == sorted(TOOLS)
    assert set(TOOLS) <= set(desk.dock.buttons)
    menus = [action.menu() for action in desk.window.menu if action.menu()]
    for menu in menus:
        menu.aboutToShow.emit()
    assert sum(len(menu.actions()) for menu in menus) == len(TOOLS)


def test_no_tool_asks_again_for_the_layers_the_demand_or_the_limits(town):
    known = {
        "NODES",
        "PIPES",
        "RESERVOIRS",
        "ZONES",
        "TOTAL_DEMAND",
        "MIN_PRESSURE",
        "MAX_PRESSURE",
        "CATALOGUE",
    }
    for name in (name for name, tool in TOOLS.items() if tool.reads_network):
        shown, values = in_sight(town, name)
        assert (name, known & set(shown), values["PIPES"]) == (
            name,
            set(),
            town.layer("pipes").id(),
        )


def test_results_feed_the_next_tool_which_goes_out_of_date_with_them(town):
    needs = town.use("water_needs", YEAR=2014, HORIZONS="2043", GROWTH="2")
    assert column(town.result("nodes"), "demand_ls")
    assert f"Total demand: {needs['PEAK_FLOW']:.2f} L/s" in town.dock.summary.text()
    assert in_sight(town, "size_tank")[1]["DAILY_VOLUME"] == approx(needs["PEAK_DAY"], abs=0.01)
    town.use("size_gravity_main", LENGTH=900, STATIC_HEAD=20)
    assert town.dock.session.records.changed_since("size_gravity_main") == []
    more = town.use("water_needs", GROWTH="3")  # the census, and not its own result, is read again
    assert more["FUTURE_POPULATION"] == approx(6320 * 1.03**29, abs=3)
    assert town.dock.session.records.changed_since("size_gravity_main") == [
        "the result of an earlier step"
    ]
    values = in_sight(town, "size_gravity_main")[1]
    assert (values["FLOW"], values["LENGTH"]) == (approx(more["PEAK_DAY"] / 86.4, abs=0.01), 900)


def test_the_panel_takes_up_a_sized_network_by_diameter_and_can_go_back(desk, load, tmp_path):
    load(**layers())
    (tmp_path / "prices.csv").write_text("diam_mm,price\n50,5\n80,9\n100,12\n150,20\n")
    desk.project.addMapLayer(QgsVectorLayer(str(tmp_path / "prices.csv"), "tarif"))
    first = desk.layer("pipes") if desk.dock else None
    sized = desk.use("size_pipes", TRIES=2, THREADS=1)["OUTPUT"]
    assert (desk.layer("pipes").source(), desk.layer("reservoirs")) == (
        f"{sized}|layername=links",
        None,
    )
    assert desk.result("links").name() == "Diameter"
    assert desk.dock.session.records.changed_since("size_pipes") == []
    stored = QgsVectorLayer(f"{sized}|layername=links")
    assert "Ø 50 mm" in [item.label() for item in stored.renderer().legendSymbolItems()]
    desk.click("back")
    assert (desk.layer("pipes"), desk.result("links").name()) == (first, "Velocity (m/s)")


@pytest.mark.parametrize("is_from_panel", [True, False])
def test_an_imported_network_starts_a_study_of_its_own(town, tmp_path, is_from_panel):
    given = {"INPUT": str(INPUTS / "tank_control.inp"), "OUTPUT": str(tmp_path / "new.gpkg")}
    town.use("import_inp", **given) if is_from_panel else run("import_inp", load=True, **given)
    town.settle()
    found = seguia.analyse_network(seguia.read_network(given["INPUT"])).network.nodes
    assert column(town.result("nodes"), "press_m") == approx(
        dict(zip(found["id"], found["press_m"], strict=True))
    )
    assert town.dock.session.settings.store.path == tmp_path / "new.gpkg"


def test_each_network_of_a_project_keeps_its_own_study(town, tmp_path):
    session, layers = town.dock.session, [town.layer("pipes")]
    town.dock.widget_of("min_pressure_m").setValue(11)
    for name, limit in (("a", 12), ("b", 13)):
        given = {
            "INPUT": str(INPUTS / "tank_control.inp"),
            "OUTPUT": str(tmp_path / f"{name}.gpkg"),
        }
        town.use("import_inp", **given)
        town.dock.widget_of("min_pressure_m").setValue(limit)
        layers.append(town.layer("pipes"))
    assert layers[1].name() == "tank_control — Links"
    for at in (1, 0, 2, 0):
        session.update({"pipes": layers[at].id()})
        town.settle()
        assert (town.layer("pipes"), session.result.limits.min_pressure_m) == (layers[at], 11 + at)
    assert "Total demand: 22.79 L/s" in town.dock.summary.text()
    assert [settings_in(tmp_path / f"{n}.gpkg")["min_pressure_m"] for n in "ab"] == ["12", "13"]


def test_the_bill_runs_on_what_is_filled_in_and_tells_of_the_tank_that_has_no_price(town, tmp_path):
    town.project.addMapLayer(QgsVectorLayer(str(SAMPLE / "prices.csv"), "prices"))
    town.select("pipes")
    town.type("pipe", "diam_mm", "141")
    alone = town.use("bill_of_quantities")["COST"]
    town.use("size_tank", DAILY_VOLUME=900, TANK="R-1")
    assert town.use("bill_of_quantities")["COST"] == alone
    note = town.dock.session.records.write_note("bill_of_quantities").read_text("utf-8")
    assert "Tank cell of" in note.partition("are not in the total: ")[2].partition("<")[0]


def test_a_dialog_proposes_a_file_beside_the_project_for_a_network(desk, tmp_path):
    desk.project.write(str(tmp_path / "town.qgz"))
    for name in ("new_network", "import_inp", "build_network"):
        plain = QgsApplication.processingRegistry().createAlgorithmById(f"seguia:{name}")
        proposed = plain.parameterDefinition("OUTPUT").defaultValueForGui()
        assert {proposed, in_sight(desk, name)[1]["OUTPUT"]} == {
            str(tmp_path / "town_network.gpkg")
        }


def test_the_toolbox_gives_each_run_names_of_its_own(pumped):
    path = pumped.dock.session.settings.network_file
    for _run in range(2):
        run("analyse_network", load=True, **layers_in(path))
    names = [one.name() for one in pumped.project.mapLayers().values() if "Pressure" in one.name()]
    assert sorted(names) == [
        "Pressure (m)",
        *(f"Pressure (m) — Analyse network{end}" for end in ("", " 2")),
    ]


def test_a_question_is_answered_by_one_click_and_shows_all_its_features(desk, load):
    load(**layers(pipes=pipes(3, diameter=[100, None, None])))
    desk.click("run")
    tree = desk.dock.findings
    tree.itemClicked.emit(tree.topLevelItem(0).child(0), 0)
    assert tree.marks.count == 2
    desk.press_in_list("Accept")
    assert set(column(desk.result("links"), "diam_mm").values()) == {100}
    assert "DRAFT" not in desk.dock.summary.text()


def test_a_source_is_placed_by_a_click(desk, load):
    given = layers(pipes=pipes(3))
    load(pipes=given["pipes"], nodes=given["nodes"])
    desk.dock.session.answer({"nodes.elev_m:": "10"})
    desk.settle()
    desk.look_at(desk.layer("pipes"))
    desk.press_in_list("Place it on the map")
    desk.click_map(30, 2)
    dialog = desk.dock.findChild(LevelDialog)
    dialog.level.setText("60")
    dialog.accept()
    desk.settle()
    assert column(desk.result("nodes"), "press_m")["C"] == approx(BRANCHED_M, abs=0.02)


def test_zooming_to_a_finding_works_with_no_crs(desk, load):
    load(**{name: rows.set_crs(None, allow_override=True) for name, rows in layers().items()})
    desk.dock.session.update({"min_pressure_m": 90, "max_pressure_m": 99})
    desk.click("run")
    tree, canvas = desk.dock.findings, desk.window.canvas
    tree.itemClicked.emit(tree.topLevelItem(0).child(0), 0)
    name = tree.topLevelItem(0).child(0).text(0).partition(":")[0]
    place = next(
        f.geometry().asPoint() for f in desk.result("nodes").getFeatures() if f["id"] == name
    )
    assert canvas.center().distance(place) < 0.01
    assert 100 < canvas.extent().width() < 5000


def test_the_last_layer_that_is_picked_shows_its_name(own_layers, desk):
    last = desk.project.addMapLayer(QgsVectorLayer(own_layers["zones"].source(), "zzz"))
    desk.dock.widget_of("total_ls").setValue(20)
    desk.click("run")
    box = desk.dock.widget_of("zones")
    desk.choose(box, box.count() - 1)
    assert (box.currentText(), desk.layer("zones")) == ("zzz", last)


@needs_public
def test_the_preset_for_a_network_in_service_leaves_few_findings(desk):
    desk.use("import_inp", INPUT=str(PUBLIC / "inp" / "CTOWN.INP"))
    desk.choose(desk.dock.presets, desk.dock.presets.findText("Network in service"))
    desk.click("run")
    verdicts = [*column(desk.result("nodes"), "verdict").values()]
    assert len(verdicts) - verdicts.count("ok") < 0.1 * len(verdicts)


def clipped(dock):
    """The texts in sight that lack room."""
    for area in dock.findChildren(QScrollArea):
        if area.isVisible() and area.widget().width() > area.viewport().width():
            yield "a page is too wide"
    for widget in dock.findChildren((QLabel, QAbstractButton, QComboBox)):
        if not widget.isVisible() or isinstance(widget, LayerBox | Button | Switch):
            continue
        if isinstance(widget, QComboBox):
            texts = map(widget.itemText, range(widget.count()))
            yield from (
                t for t in texts if widget.fontMetrics().horizontalAdvance(t) > widget.width() - 24
            )
        elif isinstance(widget, QLabel) and widget.wordWrap():
            if (
                widget.heightForWidth(widget.width()) > widget.height()
                or widget.minimumSizeHint().width() > widget.width()
            ):
                yield widget.text()
        elif widget.text() and widget.sizeHint().width() > widget.width():
            yield widget.text()


@pytest.mark.parametrize("language", ["en", "fr"])
def test_no_text_is_clipped_at_the_default_width_on_a_small_screen(desk, language, request):
    set_language(language)
    font = desk.window.font()
    font.setPixelSize(12)  # Windows' and most desktops'
    desk.window.setFont(font)
    usual = QApplication.font()
    request.addfinalizer(lambda: QApplication.setFont(usual))
    QApplication.setFont(font)
    desk.window.resize(1366, 640)
    request.getfixturevalue("pumped")
    dock, found = desk.dock, set()
    for layer in dock.session.edits.layers:
        layer.selectAll()
    for box in dock.findChildren(QgsCollapsibleGroupBoxBasic):
        box.setCollapsed(False)
    for step in STEPS:
        for part in range(dock.parts[step].count()) if step in dock.parts else [None]:
            dock.show_step(step, part)
            desk.settle()
            found |= set(clipped(dock))
    assert found == set()
    assert dock.width() < 1366 / 3
    assert dock.minimumSizeHint().height() < 540
