"""A scenario gives what a copy edited by hand gives, and leaves the base network as it is."""

import json
import shutil

import geopandas as gpd
import numpy as np
import pytest
from pytest import approx

import seguia
from seguia import tools
from seguia.cli import main
from seguia.tools.kit.registry import TOOLS

from support import Town, hazen_williams_m, lines, points, pressures, refused, run_epanet
from support.in_qgis import column, layers_in, run, table_in
from support.scenarios import add_scenarios
from support.study_town import settings_in, sql, stale
from support.utility import layers, pipes


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def street(parents=None, *changes, **options):
    """10 L/s at A, 1,000 m from 50 m of head; and a planned twin of the pipe."""
    town = Town().reservoir("R", 50, (0, 0)).junction("A", 10, 10, (1000, 0)).pipe("R", "A")
    town.pipe("R", "A", id="twin", diam=150, active=0)
    network = town.network(**options)
    whole = seguia.read_network(**town.layers())
    seguia.write_network(whole.with_options(**vars(network.options)), "town.gpkg")
    return add_scenarios("town.gpkg", parents or {}, *changes)


def at_a(scenario=None, **more):
    return pressures(tools.analyse_network("town.gpkg", scenario=scenario, **more).result)["A"]


def expected(flow=10, diam=100, head=50):
    return approx(head - 10 - hazen_williams_m(flow, 1000, diam, 130), abs=0.01)


def warnings(outcome):
    return " ".join(str(one) for one in outcome.problems if one.severity == "warning")


def test_every_tool_takes_a_scenario():
    assert all("SCENARIO" in tool.named for tool in TOOLS.values())


def test_a_child_inherits_and_follows_later_edits_of_its_parent_and_of_the_base():
    street(
        {"wide": "", "busy": "wide"},
        ("wide", "links", "R-A", "diam_mm", "150"),
        ("busy", "nodes", "A", "demand_ls", "20"),
    )
    assert (at_a(), at_a("wide"), at_a("Busy")) == (
        expected(),
        expected(10, 150),
        expected(20, 150),
    )
    sql("town.gpkg", "UPDATE changes SET value = '125,5' WHERE scenario = 'wide'")
    assert at_a("busy") == expected(20, 125.5)
    nodes = gpd.read_file("town.gpkg", layer="nodes")
    nodes.assign(head_m=nodes["head_m"] + 7).to_file("town.gpkg", layer="nodes")
    assert (at_a(), at_a("busy")) == (expected(head=57), expected(20, 125.5, 57))


def test_planned_works_are_switched_on_and_pipes_off():
    street(
        {"new": ""},
        ("new", "links", "twin", "active", "1"),
        ("new", "links", "R-A", "active", "no"),
    )
    assert (at_a(), at_a("new")) == (expected(), expected(10, 150))
    whole = seguia.read_network("town.gpkg")
    assert pressures(tools.analyse_network(whole, scenario="new").result)["A"] == expected(10, 150)


def test_a_run_wins_over_the_scenario_and_that_over_the_study_which_stays_as_it_is():
    street({"more": ""}, ("more", "options", None, "total_ls", "15"))
    assert at_a(total_demand=12, study="town.gpkg") == expected(12)
    assert at_a("more", study="town.gpkg", min_pressure=5) == expected(15)
    assert settings_in("town.gpkg") == {"total_ls": "12", "min_pressure_m": "5"}
    assert (at_a(), at_a("more", total_demand=8)) == (expected(12), expected(8))


@pytest.mark.parametrize("tool", ["analyse_network", "fire_flow", "review_design", "export_inp"])
def test_an_option_reaches_a_tool_whether_or_not_it_asks_for_it(tool, tmp_path):
    street({"peak": ""}, ("peak", "options", None, "peak_factor", "1.5"))
    more = {"output": "o.inp"} if tool == "export_inp" else {}
    outcome = getattr(tools, tool)("town.gpkg", scenario="peak", **more)
    if more:
        assert run_epanet("o.inp", tmp_path)[0]["A"].iloc[0] - 10 == expected(15)
    else:
        assert "peak factor 1.5" in " ".join(map(str, outcome.problems))


def test_an_output_holds_the_changes_and_no_scenario_that_could_be_laid_over_them():
    street({"wide": ""}, ("wide", "links", "R-A", "diam_mm", "150"))
    made = tools.analyse_network("town.gpkg", scenario="wide", output="wide.gpkg")
    assert "Scenario: wide." in made.summary
    assert pressures(tools.analyse_network("wide.gpkg").result)["A"] == expected(10, 150)
    assert refused(tools.analyse_network, "wide.gpkg", scenario="wide")
    tools.build_network("town.gpkg", output="copy.gpkg")
    shutil.move("copy.gpkg", "town.gpkg")
    assert (at_a(), at_a("wide")) == (expected(), expected(10, 150))


def test_a_change_whose_feature_is_gone_is_reported():
    street({"s": ""}, ("s", "links", "P9", "diam_mm", "150"), ("s", "nodes", "A", "setting", "3"))
    assert "cannot change this field" in str(refused(at_a, "s"))
    sql("town.gpkg", "DELETE FROM changes WHERE field = 'setting'")
    outcome = tools.analyse_network("town.gpkg", scenario="s")
    assert "not in the network, to no effect: P9" in warnings(outcome)


@pytest.mark.parametrize(
    ("parents", "change", "words"),
    [
        ({"s": "t", "t": "s"}, None, "circle: s → t → s"),
        ({"s": "s"}, None, "circle: s → s"),
        ({"s": "gone"}, None, "“gone”, which is no scenario"),
        ({"t": ""}, None, "no scenario named “s”. Use one of: base, t"),
        ({"s": ""}, ("links", "R-A", "diam_mm", "wide"), "feature R-A, field diam_mm: “wide”"),
        ({"s": ""}, ("links", "R-A", "diam_mm", "-3"), "above zero"),
        ({"s": ""}, ("links", "R-A", "status", "ajar"), "open, closed"),
        ({"s": ""}, ("pipes", "R-A", "diam_mm", "90"), "nodes, links, options"),
        ({"s": ""}, ("options", None, "peak", "2"), "no setting named peak"),
        ({"s": ""}, ("options", None, "total_ls", "-1"), "in the scenario"),
        ({"s": ""}, ("options", None, "allocation", "dice"), "bisector"),
    ],
)
def test_what_cannot_be_is_refused_and_the_base_still_runs(parents, change, words):
    street(parents, *([("s", *change)] if change else []))
    assert words in str(refused(at_a, "s"))
    assert at_a() == expected()


def study_with(*changes):
    tools.size_by_velocity(flow=1, study="study.gpkg")
    return add_scenarios("study.gpkg", {"s": ""}, *(("s", *change) for change in changes))


@pytest.mark.parametrize("seed", range(12))
def test_a_scenario_equals_a_copy_edited_by_hand(seed):
    random, town = np.random.default_rng(seed), Town().reservoir("R", 70, (-99, 0))
    town.tank("T", 55, 3, (400, 400))
    for node in range(9):
        town.junction(str(node), random.uniform(0, 9), 1, (node % 3 * 200 + 1, node // 3 * 150))
        for other in (node - 3, node - 1 if node % 3 else -1):
            if other >= 0:
                town.pipe(str(other), str(node), roughness=None, material="steel", active=1)
    town.junction("V", 0, 0, (-50, 0)).pipe("R", "V", diam=200, active=1).pipe("8", "T", active=0)
    given = town.link("valve", "V", "0", diam_mm=150, valve_type="prv", setting=50).layers()
    names = random.choice(given["pipes"]["id"][:12], 6, replace=False)
    changes = [
        ("links", names[0], "diam_mm", round(random.uniform(50, 200), 1)),
        ("links", names[1], "material", "cast iron"),
        ("links", names[2], "status", "closed"),
        ("links", names[3], "length_m", 777.0),
        ("links", names[4], "roughness", 80.0),
        ("links", "8-T", "active", 1),
        ("links", "V-0", "setting", 45.0),
        ("nodes", "T", "level_m", 1.0),
        ("nodes", "R", "head_m", 66.0),
        ("nodes", "4", "demand_ls", 9.0),
        ("nodes", "5", "elev_m", 17.0),
    ]
    changes = [changes[at] for at in random.choice(len(changes), 6, replace=False)]
    by_hand = {role: rows.copy() for role, rows in given.items()}
    for layer, name, field, value in changes:
        rows = by_hand[layer.replace("links", "pipes")]
        rows.loc[rows["id"] == name, field] = value
    found = tools.analyse_network(**given, tables=study_with(*changes), scenario="s")
    wanted = pressures(tools.analyse_network(**by_hand).result)
    assert pressures(found.result) == approx(wanted, abs=1e-6, nan_ok=True)


def test_a_change_may_name_the_users_own_column_and_acts_on_every_part_of_a_pipe():
    given = {
        "pipes": lines([(0, 0), (1000, 0)], nom=["a"], DN=[110], materiau=["PEHD"]).drop(
            columns="diam_mm"
        ),
        "nodes": points((400, 0), (1000, 0), nom=["M", "A"], cote=[10, 10], demand_ls=[0, 10]),
        "reservoirs": points((0, 0), nom=["R"], head=[50.0]),
    }
    for change in (("DN", 160), ("nominal_mm", 160), ("diam_mm", 141)):
        study = study_with(("links", "a", *change))
        found = tools.analyse_network(**given, tables=study, scenario="s")
        assert pressures(found.result)["A"] == expected(10, 141)  # PE100 160 PN10
        sql(study, "DELETE FROM changes")


def test_a_planned_valve_that_is_a_point_is_switched_on():
    valves = points((250, 0), name=["V"], type=["PRV"], setting=[25.0], status=["planned"])
    given = layers(pipes=pipes(3), valves=valves)
    by_hand = tools.analyse_network(**given | {"valves": valves.drop(columns="status")})
    study = study_with(("links", "V", "active", 1))
    found = tools.analyse_network(**given, tables=study, scenario="s")
    assert pressures(found.result) == approx(pressures(by_hand.result))
    assert pressures(found.result)["C"] < pressures(tools.analyse_network(**given).result)["C"] - 5


def test_a_demand_that_the_allocation_replaces_is_warned_of():
    street({"s": ""}, ("s", "nodes", "A", "demand_ls", "20"))
    assert "are replaced" in warnings(
        tools.analyse_network("town.gpkg", scenario="s", total_demand=5)
    )


def test_the_command_and_the_algorithm_take_it(capsys, project):
    street({"wide": ""}, ("wide", "links", "R-A", "diam_mm", "150"))
    assert main(["run", "town.gpkg", "--scenario", "wide", "--out", "o.gpkg"]) == 0
    assert pressures(tools.analyse_network("o.gpkg").result)["A"] == expected(10, 150)
    capsys.readouterr()
    assert main(["compare-scenarios", "town.gpkg", "--scenarios", "wide", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["COMPARED"] == 2
    found = run("analyse_network", **layers_in("town.gpkg"), SCENARIO="wide")
    assert column(found["OUTPUT_NODES"], "press_m")["A"] == expected(10, 150)


def test_the_comparison_gives_each_scenarios_figures_and_differences(tmp_path):
    street(
        {"wide": "", "busy": "", "broken": ""},
        ("wide", "links", "R-A", "diam_mm", "150"),
        ("busy", "options", None, "peak_factor", "1.4"),
        ("broken", "links", "R-A", "diam_mm", "x"),
    )
    (tmp_path / "prices.csv").write_text("diam_mm,price\n100,12\n150,20\n")
    outcome = tools.compare_scenarios("town.gpkg", catalogue="prices.csv", output_note="n.html")
    table = table_in("n.html", "Scenarios compared").set_index("Scenario")
    assert list(table.loc["Lowest pressure (m)"][:3]) == [
        expected(),
        expected(10, 150),
        expected(14),
    ]
    assert list(table.loc["Junctions under it"][:3]) == [0, 0, 1]
    assert list(table.loc["Cost of the pipes"][:3]) == [0, 20_000, 0]
    assert (outcome["UNSOLVED"], "Scenario broken" in warnings(outcome)) == (1, True)
    gain = hazen_williams_m(10, 1000, 100, 130) - hazen_williams_m(10, 1000, 150, 130)
    assert outcome.layers["OUTPUT_NODES"].set_index("scenario")["diff"]["wide"] == approx(
        gain, 1e-3
    )
    alone = tools.compare_scenarios("town.gpkg", threads=1)
    assert alone.summary == outcome.summary


def test_the_comparison_counts_energy_by_the_hydraulic_power():
    town = Town().reservoir("R", 0, (0, 0)).junction("A", 0, 10, (9, 0))
    town.link("pump", "R", "A", curve="c")
    curves = {"curves": [{"id": "c", "kind": "pump", "x": 10, "y": 30}]}
    seguia.write_network(town.network(curves, duration_h=10, price_kwh=0.2), "town.gpkg")
    add_scenarios("town.gpkg", {"old": ""}, ("old", "options", None, "efficiency_pct", "50"))
    tools.compare_scenarios("town.gpkg", output_note="n.html")
    table = table_in("n.html", "Scenarios compared").set_index("Scenario")
    energies = [9.81 * 0.01 * 30 / efficiency * 10 for efficiency in (0.75, 0.5)]
    assert list(table.loc["Energy (kWh)"]) == approx(energies, abs=0.15)
    assert list(table.loc["Energy cost"]) == approx([0.2 * one for one in energies], abs=0.03)
    sql("town.gpkg", "UPDATE options SET value = '0' WHERE name = 'price_kwh'")
    tools.compare_scenarios("town.gpkg", output_note="n.html")
    assert "Energy cost" not in list(table_in("n.html", "Scenarios compared")["Scenario"])


def test_a_comparison_goes_out_of_date_with_a_scenario_and_not_by_choosing_one():
    street({"wide": ""}, ("wide", "links", "R-A", "diam_mm", "150"))
    tools.compare_scenarios("town.gpkg", study="town.gpkg")
    for scenario in (None, "wide"):
        tools.report("town.gpkg", scenario=scenario, output="r.html")
        assert stale("r.html") == []
    sql("town.gpkg", "UPDATE changes SET value = '125'")
    tools.report("town.gpkg", output="r.html")
    assert stale("r.html") == ["Compare scenarios"]
