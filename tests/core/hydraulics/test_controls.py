"""Controls and rules act as in EPANET, whatever is left out of the model that it gets."""

import re

import numpy as np
import pytest

import seguia
from seguia.core.hydraulics.instant import at_hour
from seguia.core.hydraulics.simulation import solve

from support import Town, by_id, codes, flows, pressures
from support.engine import directly, random_network, read, sample

_DEVICES = ("pump-curve", "pump-lift", "valve-flow", "valve-pressure")


def firm_cases(seeds, hours, folder):
    """The random networks for which EPANET has one answer: it converges, starves no junction, and
    agrees with itself when the junctions are listed the other way round."""
    for seed in seeds:
        text = random_network(seed, hours)
        junctions = re.search(r"(?s)\[JUNCTIONS\]\n(.*?)\n\[", text)[1]
        mirrored = text.replace(junctions, "\n".join(junctions.splitlines()[::-1]))
        direct, other = directly(text, folder), directly(mirrored, folder)
        town = direct.heads.filter(regex=r"^[JT]")
        is_same = direct.heads.index.equals(other.heads.index)
        is_same = is_same and (direct.flows - other.flows).abs().max().max() < 0.005
        unsettled = (direct.codes() | other.codes()) & {"unstable", "no-convergence"}
        if is_same and not unsettled and town.min().min() > -1000:
            yield seed, text, direct, town


def spells_of(direct, key):
    """When the first four spells of a warning start, and when they are over."""
    hours, printed = direct.heads.index, np.round(direct.warnings[key], 5)
    holds = np.isin(hours.to_numpy().round(5), printed)
    changes = np.flatnonzero(np.diff(holds, prepend=False, append=False))[:8]
    return sorted({round(float(hours[min(at, len(hours) - 1)]), 2) for at in changes})


def without_column(network, name):
    return seguia.Network(
        network.nodes.drop(columns=name), network.links, network.tables, network.options
    )


@pytest.mark.parametrize(
    "seeds", [range(15), pytest.param(range(15, 150), marks=pytest.mark.slow)], ids=str
)
@pytest.mark.parametrize("hours", [0, 10])
def test_random_networks_give_epanets_heads_and_warnings(hours, seeds, tmp_path):
    compared = 0
    for seed, text, direct, town in firm_cases(seeds, hours, tmp_path):
        network = read(text, tmp_path)
        if not hours:  # one instant needs no shape
            network = without_column(network, ("tank_d_m", "max_lev_m")[seed % 2])
        result = seguia.analyse_network(network)
        heads = result.series("head_m")[town.columns]
        assert heads.to_numpy() == pytest.approx(town.loc[heads.index].to_numpy(), abs=0.01), seed
        told = {(p.code, p.feature): p.text for p in result.problems if p.code in _DEVICES}
        assert set(told) == {key for key in direct.warnings if key[0] in _DEVICES}, seed
        for key, words in told.items() if hours else ():
            times = re.findall(r"\d+(?:\.\d+)?", re.sub(r"and \d+ more", "", words))
            assert sorted(set(map(float, times))) == spells_of(direct, key), seed
        compared += 1
    assert compared > len(seeds) / 2


@pytest.mark.parametrize(
    "seeds", [range(15), pytest.param(range(15, 150), marks=pytest.mark.slow)], ids=str
)
def test_an_hour_of_a_random_network_is_that_of_epanets_run(seeds, tmp_path):
    compared = 0
    for seed, text, _direct, town in firm_cases(seeds, 10, tmp_path):
        hour, log = 1 + seed % 9, seguia.Log()
        instant = at_hour(read(text, tmp_path), hour, log)
        heads = dict(zip(instant.nodes["id"], solve(instant, log).head_m[0], strict=True))
        assert [heads[name] for name in town] == pytest.approx(list(town.loc[hour]), abs=0.01), seed
        compared += 1
    assert compared > len(seeds) / 2


@pytest.mark.parametrize("column", ["tank_d_m", "max_lev_m"])
def test_a_control_on_a_tank_without_a_shape_goes_by_its_level(column, tmp_path):
    network = without_column(read(sample("tank_control"), tmp_path), column)
    assert flows(seguia.analyse_network(network))["Pump1"] == pytest.approx(20.9, abs=0.05)


def test_such_a_tank_is_exported_so_that_epanet_agrees(tmp_path):
    network, log = without_column(read(sample("tank_control"), tmp_path), "tank_d_m"), seguia.Log()
    seguia.write_network(network, tmp_path / "out.inp", log=log)
    direct = directly((tmp_path / "out.inp").read_text(), tmp_path)
    assert direct.flows["Pump1"][0] == pytest.approx(20.9, abs=0.05)
    assert [(p.code, p.feature) for p in log.of("warning")] == [("tank-shape", "Tank1")]


def test_a_full_tank_takes_no_water_with_or_without_its_diameter(tmp_path):
    text = sample("short_step_quality").replace("T 50 2 0 5", "T 50 5 0 5")
    result = seguia.analyse_network(without_column(read(text, tmp_path), "tank_d_m"))
    assert flows(result)["P2"] == directly(text, tmp_path).flows["P2"][0] == 0


def test_a_tank_that_is_only_a_floor_level_still_gives_water():
    town = Town().tank("T", 50, 0).junction("A", 10, 1).pipe("T", "A", 1, 500)
    assert pressures(town.solve())["A"] == pytest.approx(40, abs=1e-6)


@pytest.mark.parametrize("source", ["Tank1 50 2 0 5 0 0", "Tank1 52"])
def test_a_control_on_a_level_without_an_area_gives_epanets_answer_and_a_warning(source, tmp_path):
    text = sample("tank_control").replace("Tank1 50 2 0 5 10 0", source)
    result = seguia.analyse_network(read(text, tmp_path))
    assert flows(result)["Pump1"] == directly(text, tmp_path).flows["Pump1"][0] == 0
    assert codes(result.problems) == ["fixed-level"]


@pytest.mark.parametrize(("status", "starts"), [("CLOSED", False), ("0", True)])
def test_a_pump_that_epanets_control_does_not_start_gets_a_warning(status, starts, tmp_path):
    text = sample("timed_control").replace("AT TIME 6", "IF NODE J2 BELOW 22")
    text = text.replace("PU CLOSED", f"PU {status}").replace("DURATION 11", "")
    result, expected = seguia.analyse_network(read(text, tmp_path)), directly(text, tmp_path).flows
    assert flows(result)["PU"] == pytest.approx(expected["PU"][0])
    assert (expected["PU"][0] > 0, "idle-control" not in codes(result.problems)) == (starts, starts)


def test_a_cut_off_demand_that_follows_pressure_still_bears_on_a_control(tmp_path):
    text = sample("pressure_driven_control")
    expected = directly(text, tmp_path).flows["PU"][0]
    assert expected > 20
    assert flows(seguia.analyse_network(read(text, tmp_path)))["PU"] == pytest.approx(
        expected, 1e-3
    )


def behind_a_closed_pipe(logic):
    """A pump that starts shut, and a district of 5 L/s that is cut off."""
    text = sample("timed_control").replace("LINK PU OPEN AT TIME 6", logic)
    text = text.replace("[RESERVOIRS]", "D 15 5\n[RESERVOIRS]")
    return text.replace("[PUMPS]", "C J2 D 100 100 130 0 CLOSED\n[PUMPS]")


@pytest.mark.parametrize(
    "premise",
    ["SYSTEM DEMAND ABOVE 9", "JUNCTION D DEMAND ABOVE 4", "JUNCTION D PRESSURE BELOW 0"],
)
def test_a_rule_sees_the_demand_that_is_cut_off_and_the_network_does_not(premise, tmp_path):
    rule = f"[RULES]\nRULE 1\nIF {premise}\nTHEN PUMP PU STATUS IS OPEN"
    text = behind_a_closed_pipe(rule)
    assert directly(text, tmp_path).flows["PU"][1] > 0
    pumping = directly(sample("timed_control").replace("PU CLOSED", ""), tmp_path)
    result = seguia.analyse_network(read(text, tmp_path))
    assert result.series("head_m")["J2"][1] == pytest.approx(pumping.heads["J2"][1], abs=0.01)
    assert by_id(result.network.nodes, "verdict")["D"] == "unsupplied"
    assert ("dry-control" in codes(result.problems)) == ("JUNCTION D" in premise)


def test_controls_may_name_a_lone_tank_and_an_island():
    town = Town().reservoir("R", 50).junction("A", 0, 1).junction("B", 0, 0).tank("T", 30, 2)
    town.junction("I", 5).junction("K", 5).pipe("R", "A", 100).pipe("A", "B", 100)
    town.pipe("I", "K", 100).pipe("R", "B", 100, id="spare", status="closed")

    def is_opened(node, trigger, value):
        row = {"link": "spare", "setting": "open", "trigger": trigger, "node": node, "value": value}
        other = row | {"link": "I-K", "trigger": "time", "node": None, "value": 0.0}
        return flows(town.solve({"controls": [row, other]}))["spare"] > 0.01

    assert [is_opened("T", way, 1.5) for way in ("above", "below")] == [True, False]
    assert [is_opened("K", way, 1.5) for way in ("above", "below")] == [False, True]


def test_what_a_control_did_holds_when_the_rest_is_solved_without_what_it_cut_off(tmp_path):
    logic = "LINK C CLOSED IF NODE J2 BELOW 17\nLINK PU 0.9 IF NODE J2 BELOW 17"
    text = behind_a_closed_pipe(logic).replace("0 CLOSED", "0 OPEN").replace("DURATION 11", "")
    direct = directly(text, tmp_path).flows.loc[0]
    assert (direct["C"], direct["PU"] > 0) == (0, True)
    alone = sample("timed_control").replace("PU CLOSED", "PU 0.9")
    result = seguia.analyse_network(read(text, tmp_path))
    assert flows(result)["PU"] == pytest.approx(directly(alone, tmp_path).flows["PU"][0], abs=0.01)
    assert np.isnan(pressures(result)["D"])
