import random
import re

import numpy as np
import pandas as pd
import pytest

import seguia
from seguia.core.io.formats.inp.export import exported_text
from seguia.core.io.formats.inp.reader import parse_inp

from support import Town, by_id, pressures, refused, run_epanet

EVERYTHING = """
[TITLE]
Réseau d'essai
[JUNCTIONS]
A 10 2 day ;près de l'école
B 12 1
C 8 1
D 9 0.5
E 5 1
F 6 1
[RESERVOIRS]
R 5 swell
[TANKS]
T 40 3 0.5 5 6 1 shape YES
[PIPES]
p1 A B 400 {bore} {rough} 1.5 Open ;main
p2 B T 300 {bore} {rough}
p3 B C 300 {bore} {rough} CV
p4 D E 200 {bore} {rough}
[PUMPS]
pu R A HEAD lift SPEED 1.05
[VALVES]
v1 C D {bore} PRV 12 0.2
v2 E F {bore} GPV loss
[DEMANDS]
B 0.5 day ;homes
B 0.25 ;shops
[EMITTERS]
E 0.05
[PATTERNS]
;the day
day 0.5 1 1.5
day 1
swell 1 1.1
[CURVES]
;PUMP: maker's
lift 12 45
eff 5 50
eff 15 70
shape 0 0
shape 6 180
loss 0 0
loss 10 3
[CONTROLS]
LINK pu CLOSED IF NODE T ABOVE 4.5
LINK pu OPEN IF NODE T BELOW 1
LINK v1 9 AT TIME 2:20
LINK v1 11 AT CLOCKTIME 1:10 PM
[RULES]
RULE one
IF JUNCTION A PRESSURE ABOVE 3
AND SYSTEM TIME >= 5:30
OR PIPE p1 FLOW < -900
THEN VALVE v1 SETTING IS 7
AND PIPE p4 STATUS IS OPEN
ELSE PIPE p2 STATUS IS OPEN
PRIORITY 2
[ENERGY]
GLOBAL PRICE 0.2
PUMP pu EFFIC eff
[QUALITY]
R 1
[SOURCES]
C SETPOINT 0.8 day
[MIXING]
T 2COMP 0.4
[REACTIONS]
GLOBAL BULK -0.5
GLOBAL WALL -0.3
WALL p1 -1
[TIMES]
DURATION 8 HOURS
HYDRAULIC TIMESTEP 30 MIN
START CLOCKTIME 6 AM
[OPTIONS]
UNITS {units}
HEADLOSS {formula}
QUALITY Chlorine mg/L
{more}
[TAGS]
NODE A north
LINK p1 1987
[COORDINATES]
A 100 0
B 200 0
C 300 0
D 400 0
E 500 0
F 600 0
R 0 0
T 200 100
Ghost 7 7
[VERTICES]
p1 120 30.5
p1 160 -12
[LABELS]
10 20 "Station de pompage" R
[END]
"""
PER_LPS = {
    "LPS": 1,
    "LPM": 60,
    "MLD": 0.0864,
    "CMH": 3.6,
    "CMD": 86.4,
    "CFS": 0.0353,
    "GPM": 15.85,
    "MGD": 0.0228,
    "IMGD": 0.019,
    "AFD": 0.07,
}


def text_in(units="LPS", formula="H-W", more=""):
    is_us = units in ("CFS", "GPM", "MGD", "IMGD", "AFD")
    bore = round((6 if is_us else 150) * max(1 / PER_LPS[units], 1) ** 0.4, 1)
    return EVERYTHING.format(
        units=units,
        formula=formula,
        more=more,
        bore=bore,
        rough={"H-W": 120, "D-W": 0.3, "C-M": 0.011}[formula],
    )


def parsed(text):
    return parse_inp(text, "test.inp", seguia.ReadOptions(), seguia.Log())


def heads(text):
    return seguia.analyse_network(parsed(text)).series("head_m")


@pytest.mark.slow
@pytest.mark.parametrize("units", PER_LPS)
@pytest.mark.parametrize("written_in", ["its own", "LPS"])
def test_all_ten_flow_units_give_epanets_heads_and_quality(units, written_in, tmp_path):
    text = text_in(
        units, "D-W", "PRESSURE KPA\nDEMAND MODEL PDA\nREQUIRED PRESSURE 30\nACCURACY 0.00001"
    )
    (tmp_path / "a.inp").write_text(text)
    network = parsed(text)
    # Running in other units than the file's shows that the stored values are truly converted.
    result = seguia.analyse_network(
        network if written_in == "its own" else network.with_options(inp_units="LPS")
    )
    for name in ("head_m", "quality"):
        direct, _cut_off = run_epanet(tmp_path / "a.inp", tmp_path, quality=name == "quality")
        ours = result.series(name)[direct.columns]
        assert ours.notna().to_numpy().mean() > 0.5
        assert np.nanmax(np.abs(ours - direct).to_numpy()) < 0.01


def test_us_values_are_stored_in_seguias_units():
    network = parsed(text_in("GPM"))
    assert network.nodes.loc[0, ["elev_m", "demand_ls"]].tolist() == pytest.approx(
        [3.048, 2 * 0.06309], rel=1e-4
    )
    assert by_id(network.links, "diam_mm")["p1"] == pytest.approx(152.4)
    assert by_id(network.links, "setting")["v1"] == pytest.approx(12 * 0.7034, rel=1e-3)


def moved_down(text):
    return text.replace("C 8 1\n", "").replace("[PUMPS]", "[JUNCTIONS]\n  ; again\nC 8 1\n[PUMPS]")


@pytest.mark.parametrize(
    "change",
    [
        lambda t: re.sub(r"\b[A-Z]{2,}\b", lambda word: word[0].lower(), t),
        lambda t: t.replace("HYDRAULIC TIMESTEP 30 MIN", "hydr time 0:30")
        .replace("HEADLOSS", "Headl")
        .replace("[JUNCTIONS]", "[JUNC]"),
        lambda t: t.replace("\n", " ; [PIPES] note\r\n").replace(" ", "\t"),
        lambda t: t.replace("[END]\n", "") + "\0" * 500,
        lambda t: "Exported on Monday\n" + t + "anything after the end",
        moved_down,
        lambda t: re.sub(r"\[COORDINATES\][^\[]*", "", t),
        lambda t: t.replace("A 100 0\n", ""),
        lambda t: t.replace("[JUNCTIONS]", "[JONCTIONS]")
        .replace("[RESERVOIRS]", "[BÂCHES]")
        .replace("[PIPES]", "[TUYAUX]"),
        lambda t: t.replace("[JUNCTIONS]", "[CONEXIONES]")
        .replace("[TANKS]", "[DEPÓSITOS]")
        .replace("[PIPES]", "[TUBERÍAS]"),
        lambda t: t.replace(
            "[TAGS]",
            "[LEAKAGE]\np1 0 0\n[OPTIONS]\nBACKFLOW ALLOWED YES\nPRESSURE METERS\n[CONTROLS]\n"
            "LINK p1 CLOSED AT TIME 1 DISABLED\n[TAGS]",
        ).replace("lift 12 45", "lift 12 45 PUMP"),
        lambda t: t.replace("HEAD lift SPEED 1.05", "45 12").replace(
            "[TAGS]", "[STATUS]\npu 1.05\n[TAGS]"
        ),
    ],
    ids=[
        "case",
        "abbreviated",
        "comments",
        "nul",
        "surrounded",
        "repeated",
        "no-coordinates",
        "some-coordinates",
        "french",
        "spanish",
        "harmless-2.3",
        "first-edition",
    ],
)
def test_the_same_file_written_another_way(change):
    expected = heads(text_in())
    assert heads(change(text_in()))[expected.columns].to_numpy() == pytest.approx(
        expected.to_numpy(), abs=1e-3
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "cp850", "utf-16"])
def test_legacy_encodings(encoding, tmp_path):
    (tmp_path / "é.inp").write_text(text_in(), encoding=encoding)
    assert seguia.read_network(tmp_path / "é.inp").nodes["descr"][0] == "près de l'école"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("p2 B T 300", "p2 B T 3,5", "“3,5” is not a number"),
        ("p2 B T", "p2 B Z", "There is no node Z"),
        ("p2 B T", "p1 B T", "used twice"),
        ("HEAD lift", "HEAD none", "There is no curve none"),
        ("DURATION 8 HOURS", "DURATION long", "is not a time"),
        ("THEN VALVE", "ELSE VALVE", "out of place"),
        ("PRV 12", "PCV 12", "(PCV) needs EPANET 2.3"),
        ("[TAGS]", "[LEAKAGE]\np1 1.5 0.1\n[TAGS]", "([LEAKAGE]) needs EPANET 2.3"),
    ],
)
def test_an_error_names_its_line(old, new, words):
    line = text_in().partition(old)[0].count("\n") + 1 + ("LEAKAGE" in new)
    first = str(refused(parsed, text_in().replace(old, new)).problems[0])
    assert first.startswith(f"test.inp, line {line}: ")
    assert words in first


def test_no_backflow_matters_only_with_emitters():
    text = text_in(more="BACKFLOW ALLOWED NO")
    assert "needs EPANET 2.3" in str(refused(parsed, text))
    assert len(parsed(text.replace("E 0.05", "")).links) == 7


@pytest.mark.parametrize("seed", range(12))
def test_round_trips_keep_everything(seed, tmp_path):
    chance = random.Random(seed)
    text = text_in(chance.choice(list(PER_LPS)), chance.choice(["H-W", "D-W", "C-M"]))
    for old in ("400", "300", "200", "30.5", "0.25", "0.05", "45", "0.8"):
        text = text.replace(
            f" {old}", f" {float(old) * chance.uniform(0.9, 1.1):.{chance.randint(3, 9)}f}"
        )
    first = parsed(text)
    seguia.write_network(first, tmp_path / "n.gpkg")
    again = parsed(exported_text(seguia.read_network(tmp_path / "n.gpkg"), seguia.Log()))
    for name in ("nodes", "links"):
        one, other = (getattr(network, name).to_wkt() for network in (first, again))
        pd.testing.assert_frame_equal(one, other, rtol=1e-12)
    assert set(first.tables) == {"patterns", "curves", "demands", "controls", "rules", "labels"}
    for name in first.tables:
        pd.testing.assert_frame_equal(first.table(name), again.table(name), rtol=1e-12)
    assert vars(again.options) == pytest.approx(vars(first.options))
    assert (again.nodes["tag"][0], again.links["descr"][0], again.tables["labels"]["text"][0]) == (
        "north",
        "main",
        "Station de pompage",
    )
    assert len(again.links.geometry[0].coords) == 4


def test_export_keeps_allowed_ids_and_lists_the_others(tmp_path):
    names = [
        "Réservoir",
        "rue haute",
        "rue;haute",
        "rue_haute",
        "x" * 40,
        "خزان المياه الرئيسي للمدينة",
        "[END]",
        "Multi",
    ]
    town = Town().reservoir(names[0], 50)
    for count, name in enumerate(names[1:]):
        town.junction(name, count, 1, descr="one\n[PIPES]\ntwo", category="c").pipe(
            names[count], name, id=f"p {count}"
        )
    log = seguia.Log()
    seguia.write_network(town.junction("stray").network(), tmp_path / "n.inp", log=log)
    listed = " ".join(map(str, log))
    assert [f"“{name}”" in listed for name in names] == [
        False,
        True,
        True,
        False,
        True,
        True,
        True,
        True,
    ]
    assert "stray: Left out" in listed
    direct, _cut_off = run_epanet(tmp_path / "n.inp", tmp_path)
    expected = [pressures(town.solve())[name] + count for count, name in enumerate(names[1:])]
    assert direct.iloc[0].tolist()[:7] == pytest.approx(expected, abs=0.001)


JUNK = [
    "",
    "0",
    "-1",
    "1e30",
    "1e-30",
    "999999",
    "nan",
    "x" * 300,
    "[",
    '"',
    ";",
    "\0",
    "A",
    "p1",
    "v1",
    "T",
    "R",
    "lift",
    "day",
    "OPEN",
    "CV",
    "FCV",
    "PSV",
    "0:0:1",
    "é",
    "*",
]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_damaged_text_gives_a_result_or_a_clear_error(seed):
    chance, outcomes = random.Random(seed), set()
    for _attempt in range(30):
        rows = [line.split(" ") for line in text_in().split("\n")]
        for _damage in range(chance.randint(1, 3)):
            row, action = chance.choice(rows), chance.random()
            if action < 0.7:
                row[chance.randrange(len(row))] = chance.choice(JUNK)
            elif action < 0.85:
                rows.remove(row)
            else:
                rows.insert(chance.randrange(len(rows)), list(row))
        text = "\n".join(map(" ".join, rows))
        try:
            network = parsed(text[: chance.randrange(len(text))] if chance.random() < 0.1 else text)
            result = seguia.analyse_network(
                network.with_options(duration_h=min(network.options.duration_h, 8))
            )
            said = (line for line in result.summary() if not line.startswith("DOUBTFUL"))
            outcomes.add(next(said)[:5])
        except seguia.DataError as error:
            assert all(problem.text and problem.code != "engine" for problem in error.problems), (
                str(error)
            )
            outcomes.add("refused")
    assert outcomes == {"Total", "refused"}
