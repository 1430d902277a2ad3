"""Nothing is lost, and whatever shows a result is current or says that it is not."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from qgis.core import QgsLayoutItemLabel, QgsRasterLayer, QgsVectorLayer

import seguia
from seguia.core.i18n import set_language
from seguia.layers.results import ROLE_PROPERTY
from seguia.plugin.steps import STEPS, state_of

from support import ROOT, points, run_epanet
from support.in_qgis import column, run
from support.study_town import settings_in, stale
from support.utility import layers

pytestmark = pytest.mark.slow


def states(desk):
    return [state_of(desk.dock.session, step) for step in STEPS]


def labelled(desk):
    return sorted(
        one.name()
        for one in desk.project.mapLayers().values()
        if isinstance(one, QgsVectorLayer) and one.labelsEnabled()
    )


def legend(layer):
    return [item.label() for item in layer.renderer().legendSymbolItems()]


def test_the_steps_are_to_do_then_done_then_out_of_date(own_layers, desk):
    assert states(desk) == ["to do"] * 5
    desk.dock.widget_of("total_ls").setValue(20)
    desk.click("run")
    desk.use("review_design")
    desk.use("report")
    assert states(desk) == ["done"] * 5
    desk.dock.widget_of("total_ls").setValue(21)
    assert states(desk) == ["done", *["stale"] * 4]
    desk.click("run")
    assert states(desk) == ["done"] * 3 + ["stale"] * 2
    assert "the demands" in desk.dock.session.records.changed_since("review_design")
    desk.dock.widget_of("total_ls").setValue(20)
    desk.click("run")
    assert states(desk) == ["done"] * 5


def test_a_note_and_a_tools_layers_say_when_they_are_out_of_date(town):
    town.use("review_design")
    note = town.dock.session.records.write_note("review_design")
    (layer,) = town.project.mapLayersByName("Failures of the review — Review a design")
    assert "out of date" not in note.read_text("utf-8")
    town.dock.widget_of("max_pressure_m").setValue(55)
    town.click("run")
    assert "Maximum pressure (m), 60 then and 55 now" in note.read_text("utf-8")
    assert layer.name().endswith("(out of date)")
    town.use("review_design")
    assert "out of date" not in note.read_text("utf-8")
    assert [
        one.name() for one in town.project.mapLayers().values() if "Failures" in one.name()
    ] == ["Failures of the review — Review a design"]


def test_a_layouts_caption_follows_the_result(town):
    town.click("layout")

    def caption():
        labels = (
            one for one in town.window.designed[0].items() if isinstance(one, QgsLayoutItemLabel)
        )
        return " ".join(one.text() for one in labels)

    assert "Total demand: 22.79 L/s" in caption()
    town.dock.widget_of("total_ls").setValue(30)
    assert "OUT OF DATE" in caption()
    assert town.result("nodes").name() == "Pressure (m) (out of date)"
    town.click("run")
    assert ("Total demand: 30.00 L/s" in caption(), "OUT OF DATE" in caption()) == (True, False)


def test_written_back_styles_fade_until_they_hold_again_and_nothing_is_labelled_twice(town):
    town.click("write")
    nodes = town.layer("nodes")
    assert (nodes.opacity(), labelled(town)) == (1, ["Pressure (m)", "Velocity (m/s)"])
    town.project.layerTreeRoot().findLayer(town.result("nodes").id()).setItemVisibilityChecked(
        False
    )
    town.settle()
    assert labelled(town) == ["Nodes", "Pressure (m)", "Velocity (m/s)"]
    for key, other in (("total_ls", 30), ("max_pressure_m", 50)):
        first = town.dock.widget_of(key).value()
        town.dock.widget_of(key).setValue(other)
        town.click("run")
        assert (nodes.opacity() < 0.5, legend(nodes)[0][:11]) == (True, "OUT OF DATE")
        assert "Nodes" not in labelled(town)
        town.dock.widget_of(key).setValue(first)
        town.click("run")
        assert (nodes.opacity(), "OUT OF DATE" in str(legend(nodes))) == (1, False)
    for role in ("nodes", "pipes"):
        town.layer(role).rollBack()
    town.click("run")
    assert nodes.opacity() < 0.5


@pytest.mark.parametrize("seed", range(4))
def test_live_warnings_are_those_of_a_fresh_run(desk, load, seed):
    random, given = np.random.default_rng(seed), layers()
    given["pipes"] = given["pipes"].assign(
        diameter=[100, 80, 5000.0, 60], c=[130, None, 130, 130.0]
    )
    load(**given | {"pipes": given["pipes"].drop(columns="roughness", errors="ignore")})
    desk.dock.live.click()
    desk.settle()

    def warned():
        problems = desk.dock.session.outcome.problems
        return {
            (one.code, one.feature, one.text[:30]) for one in problems if one.severity != "note"
        }

    for _edit in range(6):
        role, name, value = [
            ("pipes", "diameter", float(random.choice([50, 100, 2500]))),
            ("pipes", "c", float(random.choice([70, 140]))),
            ("nodes", "demand", float(random.choice([0, 3, 300]))),
        ][random.integers(3)]
        layer = desk.layer(role)
        layer.startEditing()
        layer.changeAttributeValue(int(random.integers(1, 4)), layer.fields().indexOf(name), value)
        desk.settle()
        live = warned()
        desk.click("run")
        assert live == warned()


def test_an_unsaved_edit_of_a_curve_is_run_by_the_panel_and_by_the_toolbox(pumped):
    path = pumped.dock.session.settings.network_file
    curves = pumped.project.addMapLayer(QgsVectorLayer(f"{path}|layername=curves", "curves"))
    before = column(pumped.result("links"), "flow_ls")["R-A"]
    curves.startEditing()
    curves.changeAttributeValue(1, curves.fields().indexOf("y"), 60.0)
    assert pumped.dock.session.is_stale
    pumped.click("run")
    unsaved = column(pumped.result("links"), "flow_ls")["R-A"]
    layers = {"NODES": pumped.layer("nodes"), "PIPES": pumped.layer("pipes")}
    assert column(run("analyse_network", **layers)["OUTPUT_LINKS"], "flow_ls")["R-A"] == unsaved
    assert curves.commitChanges()
    saved = seguia.analyse_network(seguia.read_network(path)).network.links.set_index("id")
    assert saved["flow_ls"]["R-A"] == approx(unsaved)
    assert unsaved > before + 1


def test_the_export_is_the_model_that_the_panel_ran(town, tmp_path):
    town.dock.session.update({"peak_factor": 1.3, "singular_pct": 10})
    town.click("run")
    heads = run_epanet(town.use("export_inp")["OUTPUT"], tmp_path)[0].iloc[0]
    shown = {name: head for name, head in column(town.result("nodes"), "head_m").items() if head}
    assert shown == approx(dict(heads), abs=0.02)


def test_the_study_is_a_file_that_the_command_runs_alike(own_layers, desk, tmp_path):
    desk.dock.session.update({"total_ls": 25, "min_pressure_m": 15, "diameters": "inner"})
    desk.click("run")
    (tmp_path / "job").mkdir()
    assert desk.project.write(str(tmp_path / "job" / "town.qgz"))
    study = tmp_path / "job" / "town_study.gpkg"
    assert settings_in(study) == {
        "total_ls": "25",
        "min_pressure_m": "15",
        "zones": "../data/zones.shp",
    }
    assert list((tmp_path / "Documents" / "Seguia").iterdir()) == []
    files = {role: own_layers[role].source() for role in ("nodes", "pipes", "reservoirs")}
    found = seguia.tools.analyse_network(**files, tables=study).result.network.nodes
    found = found.astype(object).where(found.notna(), None)
    assert column(desk.result("nodes"), "press_m") == approx(
        dict(zip(found["id"], found["press_m"], strict=True))
    )
    assert desk.project.write(str(tmp_path / "job" / "other.qgz"))
    desk.dock.widget_of("total_ls").setValue(5)
    assert settings_in(study)["total_ls"] == "25"
    assert settings_in(study.with_name("other_study.gpkg"))["total_ls"] == "5"


def test_a_project_that_is_moved_or_has_lost_its_study_opens_with_its_settings(
    own_layers, desk, tmp_path
):
    desk.project.write(str(tmp_path / "data" / "town.qgz"))
    desk.dock.session.update({"total_ls": 25, "surface": True})
    desk.click("run")
    before = column(desk.result("nodes"), "press_m")
    desk.project.write()
    desk.click("run")  # which draws the surface into another file than the project names
    desk.project.clear()
    moved = Path(shutil.move(tmp_path / "data", tmp_path / "moved"))
    for is_lost in (False, True):
        assert desk.project.read(str(moved / "town.qgz"))
        assert all(one.isValid() for one in desk.project.mapLayers().values())
        assert (
            "cannot be found" in " ".join(one.text() for one in desk.window.bar.items())
        ) == is_lost
        desk.settle()
        assert column(desk.result("nodes"), "press_m") == before
        desk.project.clear()
        (moved / "town_study.gpkg").unlink()


def test_a_project_of_the_first_release_opens_with_its_settings(own_layers, desk, tmp_path):
    ids = {role: layer.id() for role, layer in own_layers.items()}
    settings = {"total_ls": 22.7923, "peak_factor": 1.25, "min_pressure_m": 20.0, "surface": True}
    settings |= {"link_theme": "flow", "mapping": ["nodes.elev_m", "Z", "m"], "duration_h": None}
    desk.project.writeEntry("Seguia", "settings", json.dumps(ids | settings))
    lost = QgsRasterLayer(str(tmp_path / "seguia-x1y2" / "pressure3.tif"), "Pressure surface (m)")
    lost.setCustomProperty(ROLE_PROPERTY, "surface")
    desk.project.addMapLayer(lost)
    desk.project.write(str(tmp_path / "old.qgs"))
    desk.project.clear()
    assert desk.project.read(str(tmp_path / "old.qgs"))
    assert all(one.isValid() for one in desk.project.mapLayers().values())
    desk.settle()
    assert "Delivered in this run: 28.49 L/s" in desk.dock.summary.text()
    assert (desk.dock.widget_of("min_pressure_m").value(), desk.result("links").name()) == (
        20,
        "Flow (L/s)",
    )
    assert Path(desk.result("surface").source()).parent == tmp_path / "old_study_results"


def test_a_file_of_the_first_release_opens_whole_and_its_old_caption_is_renewed(desk, tmp_path):
    shutil.copytree(ROOT / "sample_shapefiles" / "bendjerrah", tmp_path / "data")
    desk.project.read(str(shutil.copy(ROOT / "tests" / "formats" / "project-1.qgz", tmp_path)))
    desk.settle()
    assert all(one.isValid() for one in desk.project.mapLayers().values())
    assert [desk.dock.widget_of(key).value() for key in ("total_ls", "max_pressure_m")] == [
        22.79,
        60,
    ]
    (layout,) = desk.project.layoutManager().printLayouts()
    texts = " ".join(one.text() for one in layout.items() if isinstance(one, QgsLayoutItemLabel))
    assert ("55.99 m" in texts, "56.74 m" in texts) == (True, False)  # it was of an unsaved edit


def test_a_layer_that_is_left_out_is_pointed_out_and_taken_in_a_click(desk, load):
    load(**layers())
    desk.click("run")
    before = column(desk.result("nodes"), "press_m")["C"]
    load(pumps=points((250, 0), name=["PU"], power_kw=[1.0]))
    assert desk.dock.findings.topLevelItem(0).text(0) == "Layers that are left out (1)"
    desk.press_in_list("Use it as “Pumps”")
    assert column(desk.result("nodes"), "press_m")["C"] > before + 5
    assert "left out" not in desk.dock.findings.topLevelItem(0).text(0)


def test_a_project_that_is_saved_in_french_opens_with_its_results(own_layers, desk, tmp_path):
    set_language("fr")
    desk.click("run")
    names, before = sorted(desk.project.mapLayers()), column(desk.result("nodes"), "press_m")
    desk.project.write(str(tmp_path / "ville.qgs"))
    assert not re.search(
        r'<Option name="seguia/(title|name)"/>', (tmp_path / "ville.qgs").read_text()
    )
    assert desk.project.read(str(tmp_path / "ville.qgs"))
    desk.settle()
    assert (sorted(desk.project.mapLayers()), desk.result("nodes").name()) == (
        names,
        "Pression (mce)",
    )
    assert column(desk.result("nodes"), "press_m") == before


def test_the_first_save_and_save_as_take_the_tools_layers_along(own_layers, desk, tmp_path):
    desk.click("run")
    desk.use("water_needs", YEAR=2014, HORIZONS="2043", GROWTH="2")
    desk.use("review_design")
    before = desk.dock.summary.text()
    for folder in (tmp_path / "first", tmp_path / "second"):
        folder.mkdir()
        desk.project.write(str(folder / "town.qgz"))
        assert list((tmp_path / "Documents").rglob("*.*")) == []
        shutil.rmtree(
            tmp_path / "first" if folder.name == "second" else tmp_path / "Documents" / "Seguia"
        )
        assert desk.project.read(str(folder / "town.qgz"))
        desk.settle()
        assert all(one.isValid() for one in desk.project.mapLayers().values())
        assert Path(desk.layer("zones").source()).parent == folder / "town_study_results"
        assert (desk.dock.summary.text(), states(desk)[:4]) == (before, ["done"] * 4)


def test_what_rests_on_a_stale_step_is_stale_in_the_panel_and_in_the_report(
    own_layers, desk, tmp_path
):
    desk.click("run")
    needs = desk.use("water_needs", YEAR=2014, HORIZONS="2014", LOSSES=0)
    assert needs["MEAN_DAY"] == approx(6320 * 0.150, abs=0.1)  # what the panel shows
    desk.use("size_gravity_main", LENGTH=900, STATIC_HEAD=20)
    desk.use("review_design")
    desk.dock.widget_of("allowance_lpd").setValue(200)
    desk.click("run")
    assert states(desk)[1:4] == ["stale"] * 3
    assert desk.dock.summary.text().startswith("OUT OF DATE: the demand comes from a forecast")
    assert desk.result("nodes").name().endswith("(out of date)")
    desk.use("water_needs")
    assert states(desk)[1:4] == ["done", "done", "stale"]
    assert stale(desk.use("report")["OUTPUT"]) == ["Size a gravity main"]
    desk.use("size_gravity_main")
    assert stale(desk.use("report")["OUTPUT"]) == []


def test_an_unsaved_edit_of_the_census_marks_the_forecast_and_what_rests_on_it(own_layers, desk):
    desk.click("run")
    desk.use("water_needs", YEAR=2014, HORIZONS="2043", GROWTH="2")
    own_layers["zones"].startEditing()
    own_layers["zones"].deleteFeature(0)
    assert states(desk)[1:3] == ["stale"] * 2
    desk.click("run")
    assert states(desk)[1:3] == ["stale"] * 2
    assert stale(report := desk.use("report")["OUTPUT"]) == ["Water demand"]
    assert "no longer hold" in Path(report).read_text("utf-8").partition("Total demand")[0]
    desk.use("water_needs")
    assert states(desk)[1:3] == ["done"] * 2
    own_layers["zones"].rollBack()
    assert states(desk)[1:3] == ["stale"] * 2


def test_save_as_copies_a_network_that_a_tool_made_and_a_missing_one_is_not_replaced(
    own_layers, desk, tmp_path
):
    desk.click("run")
    desk.use("build_network")
    before = desk.dock.summary.text()
    for name in ("first", "second"):
        (tmp_path / name).mkdir()
        desk.project.write(str(tmp_path / name / "town.qgz"))
    shutil.rmtree(tmp_path / "first")
    assert desk.project.read(str(tmp_path / "second" / "town.qgz"))
    desk.settle()
    made = Path(desk.layer("pipes").source().partition("|")[0])
    assert (made.parent.name, desk.dock.summary.text()) == ("second", before)
    desk.project.clear()
    made.unlink()
    desk.project.read(str(tmp_path / "second" / "town.qgz"))
    desk.settle()
    assert (desk.layer("pipes"), desk.dock.session.result) == (None, None)
