"""Whole jobs, by clicks in the real window on a screen of 1366 by 768."""

import shutil

import pytest
from pytest import approx

import seguia

from support import PUBLIC, ROOT, by_id, in_window, needs_public, run_epanet
from support.in_qgis import table_in
from support.study_town import stale

pytestmark = pytest.mark.slow


def played(name, work, *options):
    (work / "Documents").mkdir(parents=True)
    facts = in_window(ROOT / "tests" / "plugin" / "window" / f"{name}.py", work, "en", *options)
    assert facts["errors"] == []
    return facts


@needs_public
def test_narok_reaches_a_pressure_map_in_twelve_clicks_and_one_number(tmp_path):
    folder = shutil.copytree(
        PUBLIC / "gis" / "narok", tmp_path / "narok", copy_function=shutil.copyfile
    )
    (tmp_path / "folder.txt").write_text(str(folder))
    facts = played("narok", tmp_path)
    assert (facts["clicks"] <= 12, facts["typed"]) == (True, ["40"])
    whole = seguia.tools.analyse_network(
        folder / "narok.gpkg", raster=folder / "narok_dem.tif", total_demand=40, assume=True
    )
    wanted = by_id(whole.result.network.nodes.dropna(subset="press_m"), "press_m")
    assert {name: facts["pressures"][name] for name in wanted} == approx(wanted, abs=0.01)


def test_the_worked_study_takes_twenty_typed_values_at_most_and_none_twice(tmp_path):
    facts = played("study", tmp_path)
    assert len(facts["typed"]) == len(set(facts["typed"])) <= 20
    found = facts["results"]  # as in docs/study.md
    assert (found["water_needs"]["FUTURE_POPULATION"], found["report"]["FAILURES"]) == (11223, 33)
    assert (found["size_tank"]["VOLUME"], found["size_tank"]["FLOOR_LEVEL"]) == approx(
        (828.5, 719.7), abs=0.1
    )
    assert found["bill_of_quantities"]["COST"] > found["size_pipes"]["COST"] + 2 * 14_000_000
    assert stale(found["report"]["OUTPUT"]) == []
    assert all(state.endswith(": done") for state in facts["done"].values())
    assert [name for name, state in facts["stale"].items() if "out of date" in state] == [
        "design",
        "report",
    ]


def test_a_drawn_network_comes_back_whole_and_its_scenarios_equal_copies_edited_by_hand(tmp_path):
    drawn, job = played("draw", tmp_path / "draw"), tmp_path / "draw" / "job"
    assert (drawn["tables"], drawn["dirty"], drawn["closed"]) == ([], False, True)
    demands = []
    heads = run_epanet(job / "town_network.inp", tmp_path, demands=demands)[0]
    assert (drawn["pressures"]["N8"], drawn["pressures"]["N1"]) == approx(
        (25, heads["N1"].min() - 10), abs=0.01
    )
    depths = heads["N5"] - 55
    pumped = [-hour[list(heads).index("R1")] for hour in demands]
    assert drawn["pump"] == approx(pumped, abs=0.01)
    assert 0 in drawn["pump"]
    assert (depths.min(), depths.max()) == approx((1, 4), abs=0.2)

    base = seguia.read_network(job / "town_network.gpkg")
    again = played("reopen", tmp_path / "reopen", "--project", job / "town.qgz")
    assert (again["pressures"], again["modified"], again["warnings"]) == (
        drawn["pressures"],
        [],
        [],
    )
    assert all(
        source.startswith((str(job), "memory", "Point", "Line"))
        for source in again["sources"].values()
    )
    for name, size in (("first", 80), ("second", 70)):
        nodes, links = base.nodes.copy(), base.links.copy()
        nodes.loc[nodes["id"] == "N6", "demand_ls"] = 7
        links.loc[links["id"] == "P1", "diam_mm"] = size
        seguia.write_network(
            seguia.Network(nodes, links, base.tables, base.options), tmp_path / "hand.inp"
        )
        by_hand = seguia.tools.export_inp(
            tmp_path / "hand.inp", duration=24, pattern="pattern", output=tmp_path / "run.inp"
        )
        lowest = run_epanet(by_hand["OUTPUT"], tmp_path)[0].min() - 10
        assert [again[name][node] for node in ("N1", "N2", "N6")] == approx(
            list(lowest[["N1", "N2", "N6"]]), abs=0.01
        )
    assert again["base"] == approx(drawn["pressures"])
    assert again["planned"] != again["second"]
    assert list(table_in(again["note"], "Scenarios compared")) == [
        "Scenario",
        "Base network",
        "narrow",
        "factory",
    ]
