import sqlite3
from contextlib import closing

import geopandas as gpd
import pandas as pd
import pytest
from matplotlib.image import imread

import seguia
from seguia.cli import main

from support import SAMPLE, WNTR, Town, by_id, case, lines, points, sample_layers

pytestmark = pytest.mark.slow

NET1 = WNTR / "library" / "networks" / "Net1.inp"


def flags(layers):
    return [word for role, path in layers.items() for word in (f"--{role}", str(path))]


def on_disk(layers, folder):
    for role, rows in layers.items():
        rows.to_file(folder / f"{role}.gpkg")
    return flags({role: folder / f"{role}.gpkg" for role in layers})


def test_demo_writes_a_styled_geopackage_and_a_map(engine, tmp_path, capsys):
    assert main(["demo", "--out", str(tmp_path / "new")]) == 0
    said = capsys.readouterr().out
    for words in (
        "Total demand: 22.79 L/s",
        "Lowest pressure: 40.",
        "at node J-2",
        "Highest pressure: 55.",
        "Pipes outside",
    ):
        assert words in said
    with closing(sqlite3.connect(tmp_path / "new" / "bendjerrah.gpkg")) as database:
        styled = {name for (name,) in database.execute("SELECT f_table_name FROM layer_styles")}
    tables = {"patterns", "curves", "demands", "controls", "rules", "labels"}
    assert styled == {"nodes", "links", "service_areas"} | tables
    picture = imread(tmp_path / "new" / "bendjerrah.png")
    assert 0.05 < (picture[..., :3] < 0.99).any(axis=2).mean() < 0.6


@pytest.mark.parametrize(
    ("typed", "total", "is_doubtful"), [("1,250", 1.25, True), ("1,25", 1.25, False)]
)
def test_a_comma_that_could_be_thousands_is_decimal_with_a_warning(
    typed, total, is_doubtful, tmp_path, capsys
):
    out = str(tmp_path / "out.gpkg")
    assert main(["run", str(NET1), "--total-demand", typed, "--duration", "0", "--out", out]) == 0
    said = capsys.readouterr()
    assert f"Total demand: {total} L/s" in said.out
    assert (f"“{typed}” is read as {total}." in said.err) == is_doubtful


def test_a_result_is_a_valid_input_and_gives_itself_again(tmp_path):
    first, second = (str(tmp_path / name) for name in ("1.gpkg", "2.gpkg"))
    settings = [
        "--zones",
        str(SAMPLE / "zones.shp"),
        "--peak-factor",
        "1,8",
        "--singular-losses",
        "10",
    ]
    assert main(["run", *flags(sample_layers()), *settings, "--out", first]) == 0
    assert main(["run", first, "--out", second]) == 0
    for name in ("nodes", "links"):
        pd.testing.assert_frame_equal(
            *(gpd.read_file(path, layer=name).to_wkt() for path in (first, second))
        )
    nodes = gpd.read_file(first, layer="nodes")
    assert nodes["demand_ls"].sum() == pytest.approx(6320 * 150 / 86400)
    assert {"LABEL", "Z", "ELEV", "ZONEID", "ID_orig"} <= set(nodes)


def test_every_fault_is_reported_in_one_go_and_nothing_is_written(tmp_path, capsys):
    town = Town().junction("A", None).junction("B").junction("C").junction("D")
    layers = (
        town.pipe("A", "B", diam=None)
        .pipe("B", "C")
        .pipe("C", "D", id="B-C")
        .pipe("A", "D")
        .layers()
    )
    layers["pipes"].loc[3, "to_node"] = "Nowhere"
    layers |= {"zones": lines([(0, 0), (9, 9)]), "facilities": points((0, 0), q=[1])[:0]}
    arguments = on_disk(layers, tmp_path)
    before = set(tmp_path.iterdir())
    assert main(["run", *arguments, "--out", str(tmp_path / "out.gpkg")]) == 1
    said = capsys.readouterr().err
    for words in (
        "nodes.gpkg, feature A, field elev_m: It has no elevation. Proposed: interpolate",
        "pipes.gpkg, feature A-B, field diam_mm: It has no diameter. Proposed: that of its",
        "pipes.gpkg, feature B-C_2, field id: Another feature has the same id, B-C.",
        "pipes.gpkg, feature A-D, field to_node: It names node Nowhere, which does not exist. "
        "The line is at D. Proposed: follow",
        "The network has no source",
        "zones.gpkg: The layer holds lines, where polygons are needed.",
        "facilities.gpkg: The layer has no features.",
    ):
        assert words in said
    assert (said.count("Error:"), said.count("Question:")) == (2, 5)
    assert set(tmp_path.iterdir()) == before


@pytest.mark.parametrize("roles", [("pipes", "nodes"), ("nodes", "nodes"), ("pipes", "pipes")])
def test_layers_of_the_wrong_geometry_cause_no_other_errors(roles, tmp_path, capsys):
    layers = sample_layers()
    layers |= {"nodes": layers[roles[0]], "pipes": layers[roles[1]]}
    assert main(["run", *flags(layers), "--out", str(tmp_path / "out.gpkg")]) == 1
    errors = [line for line in capsys.readouterr().err.splitlines() if line.startswith("Error")]
    assert errors
    assert all("are needed" in line for line in errors)


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["run", "--out", "o.gpkg"],
        ["run", "a.gpkg"],
        ["run", "a.gpkg", "--out", "o.shp"],
        ["run", "a.inp", "--pipes", "p", "--out", "o.gpkg"],
        ["run", "a.gpkg", "--out", "o.gpkg", "--total-demand", "nan"],
    ],
)
def test_wrong_usage_exits_2(arguments):
    with pytest.raises(SystemExit) as stop:
        main(arguments)
    assert stop.value.code == 2


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("--crs", "EPSG:0"),
        ("--encoding", "klingon"),
        ("--peak-factor", "-1"),
        ("--total-demand", "-1"),
        ("--report-step", "0"),
        ("--pattern", "none"),
        ("--trace-node", "x"),
        ("--tolerance", "-1"),
        ("--temperature", "-40"),
    ],
)
def test_impossible_options_are_refused(option, value, tmp_path, capsys):
    assert (
        main(
            [
                "run",
                *flags(case("ain_benian_extension")),
                f"{option}={value}",
                "--out",
                str(tmp_path / "o.gpkg"),
            ]
        )
        == 1
    )
    said = capsys.readouterr().err
    assert "Error: The " in said or f"({option}): " in said


def test_outputs_never_replace_inputs_or_other_layers(tmp_path, capsys):
    stored, mine = tmp_path / "net.gpkg", tmp_path / "mine.gpkg"
    assert main(["convert", *flags(sample_layers()), "--out", str(stored)]) == 0
    points((0, 0)).to_file(mine, layer="hydrants")
    before = stored.read_bytes(), mine.read_bytes()
    assert main(["run", str(stored), "--out", str(stored)]) == 1
    assert main(["run", str(stored), "--out", str(mine)]) == 1
    assert main(["run", str(stored), "--out", str(stored / "under a file.gpkg")]) == 1
    said = capsys.readouterr().err
    assert all(
        words in said for words in ("also an input", "would be lost: hydrants", "cannot be written")
    )
    assert (stored.read_bytes(), mine.read_bytes()) == before


def test_a_failure_in_mid_write_leaves_the_earlier_result(tmp_path, monkeypatch):
    arguments = ["run", *flags(sample_layers()), "--out", str(tmp_path / "r.gpkg")]
    assert main(arguments) == 0
    before = (tmp_path / "r.gpkg").read_bytes()

    def full(*_arguments):
        raise sqlite3.OperationalError("database or disk is full")

    monkeypatch.setattr("seguia.core.io.formats.stored.write_extras", full)
    assert main([*arguments, "--total-demand", "5"]) == 1
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_a_later_format_is_refused(tmp_path, capsys):
    assert main(["convert", str(NET1), "--out", str(tmp_path / "n.gpkg")]) == 0
    with closing(sqlite3.connect(tmp_path / "n.gpkg")) as database, database:
        database.execute("UPDATE seguia SET format_version = 3")
    assert main(["check", str(tmp_path / "n.gpkg")]) == 1
    assert "from a later Seguia" in capsys.readouterr().err


def test_check_lists_problems_and_fails_only_on_errors(tmp_path, capsys):
    assert main(["check", *flags(sample_layers()), "--out", str(tmp_path / "p.gpkg")]) == 0
    problems = gpd.read_file(tmp_path / "p.gpkg", layer="problems")
    assert {"J-53", "J-54", "J-55", "P-25"} <= set(problems["feature"])
    assert problems["cure"].notna().all()
    assert main(["check", "--pipes", str(SAMPLE / "pipes.shp")]) == 1
    assert "no source" in capsys.readouterr().out


def test_convert_writes_every_repair(tmp_path):
    arguments = on_disk({"pipes": lines([(0, 0), (100, 0)], [(50, 0.2), (50, 90)])}, tmp_path)
    assert main(["convert", *arguments, "--out", str(tmp_path / "n.gpkg")]) == 0
    assert sorted(gpd.read_file(tmp_path / "n.gpkg", layer="repairs")["code"]) == [
        "node-created"
    ] * 4 + ["snapped", "split"]


def test_an_inp_runs_over_its_own_duration_unless_told_otherwise(tmp_path):
    assert (
        main(
            [
                "run",
                str(NET1),
                "--out",
                str(tmp_path / "day.gpkg"),
                "--series",
                str(tmp_path / "day.csv"),
            ]
        )
        == 0
    )
    assert main(["run", str(NET1), "--duration", "0", "--out", str(tmp_path / "now.gpkg")]) == 0
    day, now = (gpd.read_file(tmp_path / f"{name}.gpkg", layer="nodes") for name in ("day", "now"))
    series = pd.read_csv(tmp_path / "day.csv", dtype={"id": str}).query("kind == 'junction'")
    assert "press_min" not in now
    assert by_id(now[:9], "press_m") == pytest.approx(
        by_id(series.query("time_h == 0"), "press_m"), abs=1e-3
    )
    assert by_id(day[:9], "press_min") == pytest.approx(
        dict(series.groupby("id")["press_m"].min()), abs=1e-3
    )
    assert seguia.read_network(tmp_path / "day.gpkg").options.duration_h == 24
