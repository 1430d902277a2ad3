"""What EPANET would print reaches the user, with the feature, the time and a place on the map."""

import geopandas as gpd
import pytest

import seguia

from support import by_id, codes, flows, refused
from support.engine import directly, read, sample

VALVE = """[JUNCTIONS]
A 0 0
B 0 10 day
[RESERVOIRS]
R 50
{sink}
[PIPES]
P1 R A 1000 100 130
{pipe}
[VALVES]
V A B 100 {valve} 0
[PATTERNS]
day 1
[OPTIONS]
UNITS LPS
"""
HUNTING = """[JUNCTIONS]
J1 10 0
J2 20 10
[RESERVOIRS]
R 12
R2 45
[PIPES]
P1 J1 J2 1000 150 130
P2 J2 R2 1000 100 130
P3 J2 R2 1000 200 130 0 CLOSED
[PUMPS]
PU R J1 HEAD C
[CURVES]
C 20 55
[CONTROLS]
LINK P3 OPEN IF NODE J2 ABOVE 30
LINK P3 CLOSED IF NODE J2 BELOW 29
[TIMES]
DURATION {hours}
[OPTIONS]
UNITS LPS
TRIALS {trials}
UNBALANCED {then}
"""


def analysed(text, folder):
    log = seguia.Log()
    return seguia.analyse_network(read(text, folder, log), log=log)


def told(result, code):
    return [(p.feature, p.text) for p in result.problems if p.code == code]


@pytest.mark.parametrize(
    ("text", "code", "feature", "verdict"),
    [
        (sample("pump_beyond_curve"), "pump-curve", "PU", "warning"),
        (sample("pump_cannot_lift"), "pump-lift", "PU", "closed"),
        (
            VALVE.format(sink="S 20", pipe="P2 B S 100 100 130", valve="FCV 80"),
            "valve-flow",
            "V",
            "warning",
        ),
    ],
    ids=["beyond the curve", "no lift", "flow control"],
)
def test_a_pump_or_valve_is_named_and_marked_on_the_map(text, code, feature, verdict, tmp_path):
    assert set(directly(text, tmp_path).warnings) == {(code, feature)}
    result = analysed(text, tmp_path)
    assert [(p.code, p.feature) for p in result.problems if p.severity == "warning"] == [
        (code, feature)
    ]
    assert by_id(result.network.links, "verdict")[feature] == verdict
    assert f"Pumps and valves with a warning: {feature}." in result.summary()
    result.write(tmp_path / "out.gpkg")
    (mark,) = gpd.read_file(tmp_path / "out.gpkg", layer="warnings").itertuples()
    line = by_id(result.network.links, "geometry")[feature]
    assert (mark.code, mark.feature, mark.geometry.distance(line) < 1e-6) == (code, feature, True)
    assert len(seguia.read_network(tmp_path / "out.gpkg").links) == len(result.network.links)


def test_a_sustaining_valve_that_cannot_hold_its_pressure_is_named(tmp_path):
    text = VALVE.format(sink="", pipe="", valve="PSV 45")
    assert ("valve-pressure", "V") in directly(text, tmp_path).warnings
    assert [feature for feature, _text in told(analysed(text, tmp_path), "valve-pressure")] == ["V"]


def test_a_flow_control_valve_that_starves_a_part_is_named(tmp_path):
    result = analysed(VALVE.format(sink="", pipe="", valve="FCV 8"), tmp_path)
    assert codes(result.problems) == ["valve-forced", "negative-pressure"]
    assert told(result, "valve-forced")[0][0] == "V"


def test_a_tank_that_runs_empty_is_named_with_the_time(tmp_path):
    """78.54 m² over 2 m last 4.36 h at 10 L/s."""
    text = sample("short_step_quality") + "DEMAND MODEL PDA\n[STATUS]\nPU CLOSED\n"
    result = analysed(text + "[TIMES]\nDURATION 6\n", tmp_path)
    assert told(result, "tank-empty") == [
        ("T", "The tank is empty from 4.36 to 6 h, and gives no water.")
    ]
    assert "no water reaches it from 4.36 to 6 h" in told(result, "cut-off")[0][1]


@pytest.mark.parametrize("pump", ["OPEN", "CLOSED"])
def test_a_tank_that_starts_empty_is_a_fault_only_if_water_is_asked_of_it(pump, tmp_path):
    text = sample("short_step_quality").replace("T 50 2", "T 50 0") + f"[STATUS]\nPU {pump}\n"
    assert ("tank-empty" in codes(analysed(text, tmp_path).problems)) == (pump == "CLOSED")


def test_a_sound_network_has_no_warning_and_no_layer_of_them(tmp_path):
    result = analysed(sample("tank_control"), tmp_path)
    result.write(tmp_path / "out.gpkg")
    assert codes(result.problems) == []
    assert "warnings" not in set(gpd.list_layers(tmp_path / "out.gpkg")["name"])


def test_what_happens_between_two_reported_times_is_told(tmp_path):
    text = sample("pump_beyond_curve").replace("J2 0 50", "J2 45 10 day")
    text += "[PATTERNS]\nday 1 5 5 1\n[TIMES]\nDURATION 4\nREPORT TIMESTEP 4\n"
    direct, result = directly(text, tmp_path), analysed(text, tmp_path)
    assert direct.warnings == {("pump-curve", "PU"): [1, 2], ("negative-pressure", ""): [1, 2]}
    assert result.series("press_m")["J2"].min() > 0
    assert "from 1 to 3 h" in dict(told(result, "pump-curve"))["PU"]
    words = dict(told(result, "negative-pressure"))["J2"]
    assert f"{direct.heads['J2'][1] - 45:.2f} m at 1 h" in words
    assert "the results do not show it" in str(result.problems[-1])


def test_nodes_that_are_cut_off_are_named_with_the_link_and_the_time(tmp_path):
    text = VALVE.format(sink="", pipe="", valve="TCV 1")
    text += "[CONTROLS]\nLINK V CLOSED AT TIME 2.5\nLINK V OPEN AT TIME 2.75\n[TIMES]\nDURATION 4\n"
    assert directly(text, tmp_path).warnings["cut-off", "B"] == [2.5]
    assert told(analysed(text, tmp_path), "cut-off") == [
        ("B", "It has a demand, and no water reaches it from 2.5 to 2.75 h, past V.")
    ]


@pytest.mark.parametrize("hours", [0, 2])
def test_an_unstable_network_gives_epanets_figures_and_names_what_hunts(hours, tmp_path):
    text = HUNTING.format(hours=hours, trials=40, then="CONTINUE 10")
    direct, result = directly(text, tmp_path), analysed(text, tmp_path)
    assert direct.codes() == {"unstable"}
    assert codes(result.problems) == ["unstable", "hunting"]
    assert [feature for feature, _text in told(result, "hunting")] == ["P3"]
    assert result.series("head_m")["J2"].tolist() == pytest.approx(direct.heads["J2"].tolist())


def test_epanet_goes_on_past_a_step_that_is_only_unstable_and_so_does_the_run(tmp_path):
    texts = (HUNTING.format(hours=0, trials=trials, then="STOP") for trials in range(30, 45))
    text = next(text for text in texts if directly(text, tmp_path).codes() == {"unstable"})
    result = analysed(text, tmp_path)
    assert codes(result.problems) == ["unstable", "hunting"]
    assert flows(result)["PU"] == pytest.approx(directly(text, tmp_path).flows["PU"][0])


def test_a_refusal_names_what_hunts(tmp_path):
    texts = (HUNTING.format(hours=0, trials=trials, then="STOP") for trials in range(30, 45))
    text = next(text for text in texts if directly(text, tmp_path).codes() == {"no-convergence"})
    error = refused(analysed, text, tmp_path)
    assert [(p.code, p.feature) for p in error.problems] == [
        ("no-convergence", ""),
        ("hunting", "P3"),
    ]
