"""Questions, answers that are kept, and drafts that stay drafts."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from qgis.core import QgsProcessingContext, QgsProcessingFeedback

import seguia
from seguia import tools
from seguia.cli import main

from support import (
    PUBLIC,
    by_id,
    codes,
    layer,
    lines,
    needs_public,
    points,
    pressures,
    refused,
)
from support.utility import BRANCHED_M, ground, layers, nodes, pipes, raster

NAROK = PUBLIC / "gis" / "narok"


@pytest.fixture
def town(tmp_path):
    """A file with a tank that has no levels, a pipe with no diameter, and no nodes."""
    pipes(3, diameter=[100, None, 60]).to_file(tmp_path / "town.gpkg", layer="mains")
    layer([shapely.box(-8, -4, 0, 4)], name=["T"]).to_file(tmp_path / "town.gpkg", layer="tank")
    return {
        "network": tmp_path / "town.gpkg",
        "raster": raster(tmp_path / "dem.tif"),
        "total_demand": 1,
    }


def test_all_questions_come_at_once_and_their_answers_are_kept(town, tmp_path):
    asked = refused(tools.analyse_network, **town).problems
    assert sorted(one.key for one in asked) == ["pipes.diam_mm:", "tanks.elev_m:", "tanks.level_m:"]
    answers, study = {one.key: one.proposed for one in asked}, tmp_path / "study.gpkg"
    first = tools.analyse_network(**town, values=answers, study=study)
    second = tools.analyse_network(**town, study=study)
    assert first["LOWEST_PRESSURE"] == second["LOWEST_PRESSURE"]
    assert "assumed" not in codes(second.problems)
    assert refused(tools.analyse_network, **town, study=study, forget="values").problems


def test_a_new_answer_wins_over_the_studys_however_it_is_spelled(tmp_path):
    given = layers(pipes=pipes(Etat=["open", "open", "open", "X"])) | {"study": tmp_path / "s.gpkg"}
    shut = tools.analyse_network(**given, values={"pipes.Etat:X": "closed"})["LOWEST_PRESSURE"]
    opened = tools.analyse_network(**given, values={"status:x": "open"})["LOWEST_PRESSURE"]
    assert (shut, opened) == pytest.approx((BRANCHED_M, 28.64), abs=0.02)
    assert tools.analyse_network(**given)["LOWEST_PRESSURE"] == opened


def test_a_draft_stays_one_through_an_inp_file(town, tmp_path):
    tools.analyse_network(**town, assume=True, output=tmp_path / "a.gpkg")
    tools.export_inp(tmp_path / "a.gpkg", output=tmp_path / "a.inp")
    assert tools.analyse_network(tmp_path / "a.inp").summary[0].startswith("DRAFT")


def test_a_tanks_floor_is_not_the_ground_of_a_town():
    tank = points((0, 0), elevation=[225], init_level=[5])
    given = layers(nodes=None, reservoirs=None, tanks=tank, valves=points((250, 0)))
    assert refused(tools.analyse_network, **given, assume=True).problems[0].key == "nodes.elev_m:"


def test_assumed_values_are_those_proposed_and_are_on_show(town, tmp_path):
    found = tools.analyse_network(**town, assume=True, output=tmp_path / "out.gpkg")
    network = found.result.network
    assert by_id(network.links, "diam_mm")["P2"] == 60
    assert by_id(network.nodes, "head_m")["T"] == pytest.approx(ground(-4, 0) + 2, abs=0.01)
    assert found.summary[0].startswith("DRAFT")
    listed = gpd.read_file(tmp_path / "out.gpkg", layer="assumptions")
    assert sorted(zip(listed["feature"], listed["field"], strict=True)) == [
        ("P2", "diameter"),
        ("T", "elev_m"),
        ("T", "level_m"),
    ]
    assert by_id(network.links, "assumed")["P2"] == "diam_mm"


def test_a_draft_stays_one_in_the_next_tool_until_its_marks_are_emptied(town, tmp_path):
    tools.analyse_network(**town, assume=True, output=tmp_path / "out.gpkg")
    tools.report(tmp_path / "out.gpkg", output=tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Water-supply study, draft" in page
    assert "DRAFT: these figures" in page
    assert tools.fire_flow(tmp_path / "out.gpkg").summary[0].startswith("DRAFT")
    frames = (gpd.read_file(tmp_path / "out.gpkg", layer=name) for name in ("nodes", "links"))
    checked = dict(
        zip(("nodes", "pipes"), (rows.assign(assumed=None) for rows in frames), strict=True)
    )
    assert "DRAFT" not in " ".join(tools.analyse_network(**checked).summary)


def test_assume_with_nothing_in_doubt_is_no_draft():
    assert "DRAFT" not in " ".join(tools.analyse_network(**layers(), assume=True).summary)


def test_tanks_get_a_shape_for_a_run_over_time(town):
    tank = tools.analyse_network(**town, assume=True, duration=2).result.network.nodes.iloc[0]
    assert (tank["max_lev_m"], np.pi / 4 * tank["tank_d_m"] ** 2) == pytest.approx((4, 64), abs=0.1)


def test_with_no_source_one_is_proposed_and_never_assumed(town):
    given = town | {"network": None, "pipes": pipes(3), "assume": True}
    (question,) = refused(tools.analyse_network, **given).problems
    assert (question.key, question.proposed) == ("source:500000.00 4000000.00", "145")
    nodes_found = tools.analyse_network(**given, values={question.key: "150"}).result.network.nodes
    assert list(nodes_found["head_m"][nodes_found["kind"] == "reservoir"]) == [150]


def test_with_no_ground_at_all_nothing_is_assumed():
    given = layers(nodes=None)
    (question,) = refused(tools.analyse_network, **given, assume=True).problems
    assert question.key == "nodes.elev_m:"


def test_a_question_is_in_the_json_and_a_value_answers_it(town, capsys):
    command = ["analyse-network", str(town["network"]), "--dem", str(town["raster"]), "--json"]
    assert main(command) == 1
    asked = [
        one["question"]
        for one in json.loads(capsys.readouterr().out)["problems"]
        if "question" in one
    ]
    assert main([*command, *(f"--value={one['key']}={one['proposed']}" for one in asked)]) == 0


@pytest.mark.parametrize("values", [["level_m", "", "3"], ["level_m:=3"]])
def test_the_algorithm_takes_one_file_and_answers(values, town, provider, project):
    given = {"NETWORK_FILE": str(town["network"]), "RASTER": str(town["raster"]), "VALUES": values}
    given |= {"ASSUME": True, "OUTPUT_ASSUMPTIONS": "memory:"}
    algorithm, context = provider.algorithm("analyse_network").create(), QgsProcessingContext()
    assert algorithm.checkParameterValues(given, context)[0]
    outputs, _is_done = algorithm.run(given, context, QgsProcessingFeedback())
    assert outputs["LOWEST_PRESSURE"] == pytest.approx(ground(-4, 0) + 3 - ground(500, 0), abs=0.01)
    assert context.getMapLayer(outputs["OUTPUT_ASSUMPTIONS"]).featureCount() == 2


def levels(found):
    return by_id(found.result.network.nodes, "elev_m")


def test_the_raster_fills_only_what_is_missing_and_its_feet_are_seen(tmp_path):
    given = layers(nodes=nodes(elevation=[ground(500, 0) + 1, None, None]))
    for unit in (1, 0.3048):
        found = levels(tools.build_network(**given, raster=raster(tmp_path / "dem.tif", unit=unit)))
        assert (found["A"], found["B"]) == pytest.approx((111, 100))


def test_undeclared_zeros_in_a_raster_are_no_ground(tmp_path):
    given = layers(
        pipes=pipes(3), nodes=nodes(elevation=None), reservoirs=points((0, 0), head=[160])
    )
    found = tools.analyse_network(
        **given, raster=raster(tmp_path / "dem.tif", (1000, 0)), assume=True
    )
    assert levels(found)["B"] == pytest.approx((110 + 100) / 2)
    assert "no-data" in next(one.text for one in found.problems if one.code == "raster")


def test_contour_lines_give_the_plane_that_they_describe():
    places = np.arange(-100, 1300, 250)
    contours = lines(*([(x, -200), (x, 700)] for x in places), ELEV=ground(places, 0))
    done = tools.set_elevations(
        **layers(nodes=nodes(elevation=[1, None, None])), contours=contours, assume=True
    )
    found = levels(done)
    assert "assumed" not in codes(done.problems)
    assert [found[name] for name in "ABC"] == pytest.approx([110, 100, 100])


def test_parts_that_repeat_the_length_of_the_whole_are_measured():
    paths = [[(x, 0), (x + 100, 0)] for x in range(0, 600, 100)]
    paths += [[(x, 0), (x + 50, 0)] for x in range(600, 700, 50)] + [
        [(700, 0), (730, 0)],
        [(730, 0), (760, 0)],
    ]
    wholes = [600] * 6 + [100, 100, 60, 60]
    mains = lines(*paths, length=wholes)
    mains = pd.concat(
        [mains, lines(*([(0, y), (0, y + 90)] for y in range(0, 990, 90)), length=90)]
    )
    assert seguia.read_network(pipes=mains).links["length_m"].sum() == pytest.approx(760 + 990)


def test_a_tanks_levels_above_the_datum_are_not_taken_for_depths():
    tank = points((0, 0), elevation=[156], init_level=[160])
    given = layers(
        pipes=pipes(3), nodes=nodes(elevation=[120, 122, 125]), reservoirs=None, tanks=tank
    )
    assert refused(tools.analyse_network, **given).problems[0].key == "tanks.level_m:datum"
    found = tools.analyse_network(**given, assume=True).result
    assert pressures(found)["C"] == pytest.approx(BRANCHED_M, abs=0.02)


@needs_public
@pytest.mark.slow
def test_narok_as_it_is(tmp_path, capsys):
    command = ["run", str(NAROK / "narok.gpkg"), "--dem", str(NAROK / "narok_dem.tif")]
    command += ["--total-demand", "40", "--out", str(tmp_path / "result.gpkg")]
    assert main(command) == 1
    assert 0 < capsys.readouterr().err.count("Question:") <= 8
    assert main([*command, "--assume"]) == 0
    assert len("".join(capsys.readouterr()).splitlines()) < 40
    found, links, meters = (
        gpd.read_file(tmp_path / "result.gpkg", layer=name)
        for name in ("nodes", "links", "customers")
    )
    assert ((found["kind"] == "tank").sum(), len(meters)) == (13, 6557)
    assert (links["kind"] == "valve").sum() > 900
    assert found["demand_ls"].sum() == pytest.approx(40)
    assert found["demand_ls"][found["press_m"] > 0].sum() > 0.95 * 40


@needs_public
@pytest.mark.slow
def test_nanaimo_needs_only_a_source_and_a_total():
    given = {"network": PUBLIC / "gis" / "nanaimo", "total_demand": 60, "assume": True}
    (question,) = refused(tools.analyse_network, **given).problems
    network = tools.analyse_network(
        **given, values={question.key: question.proposed}
    ).result.network
    drawn = gpd.read_file(PUBLIC / "gis" / "nanaimo" / "PIPES_AND_SERVICES_sm.shp").length.sum()
    assert network.links["length_m"].sum() == pytest.approx(drawn, rel=0.01)
    assert network.nodes["demand_ls"][network.nodes["press_m"] > 0].sum() > 0.9 * 60


@needs_public
def test_ky4_disconnected_runs_with_its_pumps():
    def solved(prefix):
        files = {role: f"{prefix}{role}" for role in ("pipes", "pumps")}
        files |= {"nodes": "junctions", "tanks": "tanks", "reservoirs": "reservoirs"}
        paths = {
            role: PUBLIC / "gis" / "ky4" / f"ky4_{name}.geojson" for role, name in files.items()
        }
        return tools.analyse_network(**paths).result

    assert pressures(solved("disconnected_")) == pytest.approx(pressures(solved("")), abs=1e-3)


def test_a_ring_of_one_pipe_is_left_out_of_an_export(tmp_path):
    ring = layer(
        [shapely.LineString([(500, 0), (520, -30), (480, -30), (500, 0)])],
        name=["O"],
        diameter=[50],
        roughness=[130],
    )
    tools.export_inp(
        **layers(pipes=pd.concat([pipes(3), ring], ignore_index=True)), output=tmp_path / "a.inp"
    )
    again = tools.analyse_network(tmp_path / "a.inp").result
    assert pressures(again)["C"] == pytest.approx(BRANCHED_M, abs=0.02)


def test_no_node_is_above_its_source_while_a_tanks_level_is_asked_for():
    given = layers(reservoirs=points((0, 0), head=[10.0]), tanks=points((1000, 500), name=["T"]))
    given["nodes"] = nodes()[:2]
    seguia.read_network(**given, log=(log := seguia.Log()))
    assert "above-source" not in codes(log)
