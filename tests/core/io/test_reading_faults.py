"""Small layers that were once misread or refused. The pressures are EPANET 2.2's, run directly on
the same networks."""

import geopandas as gpd
import pytest

from seguia.cli import main

from support import ROOT, by_id

CASES = ROOT / "tests" / "inputs" / "reading"
JSON = "--nodes nodes.geojson --pipes pipes.geojson --reservoirs res.geojson"
SHAPES = JSON.replace("geojson", "shp")
VALVES = f"{JSON} --valves valves.geojson"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    def command(case, arguments):
        monkeypatch.chdir(CASES / case)
        status = main(["run", *arguments.split(), "--out", str(tmp_path / "out.gpkg")])
        return status, capsys.readouterr().err

    return command


def written(folder, layer, field):
    return by_id(gpd.read_file(folder / "out.gpkg", layer=layer), field)


@pytest.mark.parametrize(
    ("case", "arguments", "node", "pressure"),
    [
        ("check-valve-point-opened", VALVES, "A", 39.87),
        ("closed-column-ignored", JSON.replace("pipes.geo", "pipes_inistatus.geo"), "C", 9.92),
        ("closed-column-ignored", VALVES, "C", 9.92),
        ("closed-column-ignored", f"{VALVES} --field valves.status=closed", "C", 9.92),
        ("cut-name-read-as-unit", SHAPES, "C", 9.92),
        ("empty-layers-in-gpkg", "model.gpkg", "B", 37.12),
        ("id-column-of-zeros", SHAPES, "J3", 30.93),
        (
            "meter-patterns-dropped",
            "model.inp --crs EPSG:32632 --facilities meters.geojson",
            "C",
            18.60,
        ),
        ("no-crs-feet-as-metres", f"{SHAPES} --unit length_m=ft", "B", 35.16),
        ("no-crs-feet-as-metres", f"{SHAPES} --assume", "B", 35.16),
        ("one-odd-diameter-dead-end", f"{JSON} --default-diameter 60", "C", 30.93),
        ("one-odd-diameter-dead-end", f"{JSON} --value dia:tbc=60", "C", 30.93),
        ("ordinary-words-refused", f"{VALVES} --value STATUS:PROPOSED=open", "C", 30.93),
        ("prv-setting-in-bar", VALVES, "C", 32.03),
        ("prv-setting-in-bar", f"{VALVES} --unit setting=bar", "C", 32.03),
        ("valve-near-tee", VALVES, "C", 31.69),
        ("valve-near-tee", f"{VALVES} --tolerance 2", "C", 31.69),
    ],
)
def test_the_pressure_is_epanets(case, arguments, node, pressure, run, tmp_path):
    assert run(case, arguments)[0] == 0
    assert written(tmp_path, "nodes", "press_m")[node] == pytest.approx(pressure, abs=0.006)


@pytest.mark.parametrize(
    ("case", "arguments", "words"),
    [
        ("net-file-message", "model.net", "use File, Export, Network"),
        ("no-crs-feet-as-metres", SHAPES, "the map may be in feet"),
        ("pipe-table-traceback", "--pipes pipes.csv", "neither lines nor the names of their nodes"),
        ("one-odd-diameter-dead-end", JSON, "Proposed: that of its neighbours"),
    ],
)
def test_a_refusal_says_how_to_go_on(case, arguments, words, run, tmp_path):
    status, said = run(case, arguments)
    assert (status, words in said, (tmp_path / "out.gpkg").exists()) == (1, True, False)


def test_a_planned_pipe_is_written_and_carries_nothing(run, tmp_path):
    assert run("ordinary-words-refused", VALVES)[0] == 0
    assert written(tmp_path, "links", "active")["P3"] == 0
    assert written(tmp_path, "nodes", "verdict")["C"] == "unsupplied"
    assert written(tmp_path, "links", "flow_ls")["P1"] == pytest.approx(2)


def test_a_valve_beside_a_tee_goes_on_its_own_pipe(run, tmp_path):
    run("valve-near-tee", VALVES)
    flows = written(tmp_path, "links", "flow_ls")
    assert flows["V1"] == pytest.approx(1)  # B's demand, which only P2 carries
    assert "V2" not in flows
