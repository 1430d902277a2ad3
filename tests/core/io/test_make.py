import shutil
import sqlite3
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from pytest import approx

import seguia
from seguia.core.columns import numbers
from seguia.core.demand.sources import Demand
from seguia.core.design.makes import pipe_classes_bar
from seguia.core.design.prices import read_prices
from seguia.core.live_edits import Edit, EditReader

from support import ROOT, lines

NAN = np.nan


def pipes_with(**columns):
    count = len(next(iter(columns.values())))
    drawn = lines(*([(100 * row, 0), (100 * row + 100, 0)] for row in range(count)))
    return drawn.drop(columns="diam_mm").assign(**columns)


def read(log=None, **cells):
    return seguia.read_network(pipes=pipes_with(**{k: [v] for k, v in cells.items()}), log=log)


def make_of(rows):
    return [numbers(rows, name)[0] for name in ("diam_mm", "nominal_mm", "pn")]


def warned(log):
    return [problem.code for problem in log.of("warning")]


# The bores are the outer diameter less two walls: in PE100, 6.6 mm for 110 PN10 and 10 for PN16.
MAKES = [
    ({"diametre": "PEHD 110 PN10"}, [96.8, 110, 10]),
    ({"material": "PEHD PN16", "dn": 110}, [90, 110, 16]),
    ({"material": "PEHD", "dn": 110, "pn": 16}, [90, 110, 16]),
    ({"material": "PEHD", "dn": 110, "PN": "PN 16"}, [90, 110, 16]),
    ({"material": "PEHD", "dn": 110, "Classe de pression": "16 bars"}, [90, 110, 16]),
    ({"material": "PEHD", "dn": 110, "pn": "1,6 MPa"}, [90, 110, 16]),
    ({"material": "PEHD", "nominal_mm": 110, "pn": 16}, [90, 110, 16]),
    ({"material": "PE100 SDR11", "dn": 110}, [90, 110, 16]),
    ({"material": "PE80 SDR11", "dn": 110}, [90, 110, 12.5]),
    ({"material": "PEHD", "dn": 110, "pn": "SDR 11"}, [90, 110, 16]),
    ({"material": "PVC SDR21", "dn": 63}, [57, 63, 10]),
    ({"material": "PEHD", "dn": 110}, [96.8, 110, NAN]),
    ({"material": "PEHD", "diametre": "110 x 6,6"}, [96.8, 110, 10]),
    ({"material": "PEHD PN16", "dn": 110, "diam int": 89.6}, [89.6, 110, 16]),
    ({"material": "PEHD", "dn": 110, "diameter": 90}, [90, 110, NAN]),
    ({"dn": "PEHD 110 PN16", "diam_mm": 90}, [90, 110, 16]),
    ({"material": "fonte ductile", "dn": 200, "pn": "C40"}, [200, 200, 40]),
    ({"material": "acier", "diameter": 200}, [200, NAN, NAN]),
    ({"diam_mm": 100, "pn": 6}, [100, NAN, 6]),
]


@pytest.mark.parametrize(("cells", "make"), MAKES)
def test_a_make_is_read_from_columns_or_from_text(cells, make):
    log = seguia.Log()
    assert make_of(read(log, **cells).links) == approx(make, nan_ok=True)
    assert not warned(log)


@pytest.mark.parametrize(("cells", "make"), MAKES)
def test_a_price_list_has_the_same_makes(cells, make):
    rows = read_prices(pd.DataFrame([cells | {"price": 5}]), seguia.ReadOptions(), seguia.Log())
    bore, nominal, pn = make
    assert make_of(rows) == approx([bore, bore if np.isnan(nominal) else nominal, pn], nan_ok=True)


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_makes_survive_storing_and_an_assumed_class_stays_assumed(suffix, tmp_path):
    given = pipes_with(material=["PEHD PN16", "PEHD", "fonte"], dn=[110, 110, 200])
    first, path = seguia.read_network(pipes=given), tmp_path / f"pipes{suffix}"
    first.links.to_file(path)
    log = seguia.Log()
    again = seguia.read_network(pipes=path, log=log)
    assert list(again.links) == list(first.links)
    assert list(again.links["nominal_mm"]) == [110, 110, 200]
    classes, is_assumed = pipe_classes_bar(again)
    assert classes == approx([16, 10, NAN], nan_ok=True)
    assert (list(is_assumed), warned(log)) == ([False, True, False], [])


@pytest.mark.parametrize(
    ("material", "bore", "bars"),
    [
        ("PEHD", 130.8, NAN),  # 160 PN16, or 180 PN25
        ("PEHD", 163.6, 16),
        ("PEHD", 147.6, 6),
        ("PVC", 147.6, 10),
        ("PEHD", 90, NAN),  # 110 PN16, or an outer size taken for a bore
        ("PEHD", 97, NAN),  # 125 PN20, or 110 PN10 rounded
        ("PE80", 163.6, 12.5),
        ("PEHD", 150, NAN),
        (None, 163.6, NAN),
    ],
)
def test_a_class_is_inferred_only_from_a_wall_that_tells_it(material, bore, bars):
    classes, _is_assumed = pipe_classes_bar(read(material=material, diam_mm=bore))
    assert classes == approx([bars], nan_ok=True)


@pytest.mark.parametrize(
    ("bore", "pn", "make"),
    [
        (141.0, 10, [141, NAN, 10]),  # the bore of 160 PN10
        (110.2, 10, [110.2, NAN, 10]),  # of 125 PN10
        (147.6, 10, [147.6, NAN, 6]),  # of 160 PN6
        (101.6, 10, [101.6, 110, 6]),  # of 110 PN6
        (96.8, 16, [96.8, 110, 10]),
        (100, 10, [100, NAN, 10]),  # of no pipe
        (80.5, 10, [80.5, NAN, 10]),
    ],
)
def test_an_edited_bore_wins_over_a_stale_size_and_class_and_is_told(bore, pn, make):
    log = seguia.Log()
    network = read(log, id="p", material="hdpe", diam_mm=bore, nominal_mm=110, pn=pn)
    assert make_of(network.links) == approx(make, nan_ok=True)
    assert set(warned(log)) == {"make-overruled"}


@pytest.mark.parametrize(
    ("material", "bore", "nominal"),
    [("fonte", 150, NAN), ("fonte ductile", 160, NAN), ("acier", 250, NAN), ("acier", 206.5, 200)],
)
def test_a_metal_pipe_keeps_its_size_only_while_the_bore_is_near_it(material, bore, nominal):
    log = seguia.Log()
    network = read(log, material=material, diam_mm=bore, nominal_mm=200)
    assert make_of(network.links) == approx([bore, nominal, NAN], nan_ok=True)
    assert bool(warned(log)) == np.isnan(nominal)


def test_a_class_in_the_text_wins_over_the_column_and_is_told():
    log = seguia.Log()
    assert make_of(read(log, material="PEHD PN10", dn=110, pn=16).links) == [96.8, 110, 10]
    assert warned(log) == ["make-overruled"]


def test_an_empty_bore_is_looked_up_from_the_make():
    given = pipes_with(material=["hdpe"] * 2, diam_mm=[96.8, None], nominal_mm=110, pn=[10, 16])
    assert list(seguia.read_network(pipes=given).links["diam_mm"]) == [96.8, 90]


def test_a_format_1_file_keeps_the_users_own_columns_of_these_names(tmp_path):
    path = shutil.copy(ROOT / "tests" / "formats" / "network-1.gpkg", tmp_path)
    before = seguia.read_network(path).links
    with closing(sqlite3.connect(path)) as database, database:
        for name, word in (("pn", "K9"), ("nominal_mm", "see the plan")):
            database.execute(f"ALTER TABLE links ADD COLUMN {name} TEXT DEFAULT '{word}'")
    log = seguia.Log()
    after = seguia.read_network(path, log=log).links
    assert after.drop(columns=["pn_orig", "nominal_mm_orig"]).equals(before)
    assert (set(after["pn_orig"]), set(after["nominal_mm_orig"])) == ({"K9"}, {"see the plan"})
    assert "unread-class" in warned(log)


def test_a_stored_network_has_its_makes_as_numbers(tmp_path):
    given = pipes_with(diametre=["PEHD 110 PN16", "PVC 63 PN10"])
    seguia.tools.build_network(pipes=given, output=tmp_path / "built.gpkg")
    stored = gpd.read_file(tmp_path / "built.gpkg", layer="links")
    assert stored[["nominal_mm", "pn"]].to_numpy().tolist() == [[110, 16], [63, 10]]


def test_a_live_edit_of_a_bore_beside_a_make_has_the_layer_read_again():
    log = seguia.Log()
    given = pipes_with(id=["a", "b"], diam_mm=[96.8, 100], nominal_mm=[110, None])
    network = seguia.read_network(pipes=given, log=log)
    log.layers["pipes"].listed[:] = [(np.array(["a", "b"]), (1, 2))]
    reader = EditReader(network, Demand(), log)
    assert reader.changes([Edit("pipes", 1, "diam_mm", 141.0)]) is None
    assert reader.changes([Edit("pipes", 2, "diam_mm", 141.0)]) == {("links", "diam_mm"): {1: 141}}


def test_a_line_that_only_names_the_id_column_is_not_logged():
    log = seguia.Log()
    seguia.read_network(pipes=pipes_with(id=["a"]), log=log)
    assert "id" not in [problem.text for problem in log]
