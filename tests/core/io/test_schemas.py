"""One town in the fields of other programs. P4 passes no water in each."""

import pytest

import seguia

from support import hazen_williams_m, points, pressures
from support.utility import BRANCHED_M, nodes, pipes

FEET = 0.3048
BARE = {"name": None, "diameter": None, "roughness": None}
UNNAMED = {"name": None, "elevation": None, "demand": None}
SIZES, IDS = [100, 80, 60, 100], ["1", "2", "3", "4"]
STARTS, ENDS = ["R", "A", "B", "A"], ["A", "B", "C", "C"]


def solved(layers, folder, **options):
    for name, rows in layers.items():
        rows.to_file(
            folder / f"{name}.shp" if "shp" in options else folder / "all.gpkg", layer=name
        )
    path = folder if options.pop("shp", False) else folder / "all.gpkg"
    return pressures(
        seguia.analyse_network(seguia.read_network(path, options=seguia.ReadOptions(**options)))
    )


def test_qgisred(tmp_path):
    layers = {
        "Town_Pipes": pipes(
            **BARE, Id=IDS, Diameter=SIZES, RoughCoeff=[130] * 4, IniStatus=[None] * 4
        ),
        "Town_Junctions": nodes(
            **UNNAMED, Id=list("ABC"), Elevation=[20, 22, 25], BaseDem=[2, 2, 3]
        ),
        "Town_Reservoirs": points((0, 0), Id=["R"], TotalHead=[60]),
        "Town_IsolationValves": points((750, 250), Id=["V"], Status=["CLOSED"]),
    }
    assert solved(layers, tmp_path, shp=True)["C"] == pytest.approx(BRANCHED_M, abs=0.02)


def test_giswater(tmp_path):
    arcs = {"arc_id": IDS, "node_1": STARTS, "node_2": ENDS, "cat_dnom": ["110", "90", "75", "110"]}
    arcs |= {"cat_dint": [100, 80, 66, 100], "custom_dint": [None, None, 60, None]}
    arcs |= {"custom_roughness": [130] * 4, "state": [1, 1, 1, 2], "epa_type": ["PIPE"] * 4}
    places = {"node_id": list("RABC"), "elevation": [58, 20, 22, 25], "demand": [None, 2, 2, 3]}
    places |= {"epa_type": ["TANK", *["JUNCTION"] * 3], "initlevel": [2, None, None, None]}
    layers = {
        "v_edit_arc": pipes(**BARE, **arcs),
        "v_edit_node": points((0, 0), (500, 0), (1000, 0), (1000, 500), **places),
    }
    assert solved(layers, tmp_path)["C"] == pytest.approx(BRANCHED_M, abs=0.02)


@pytest.mark.parametrize("stem", ["material", "pipe_material"])
def test_qwat(stem, tmp_path):
    made = {f"{stem}_diameter_internal": SIZES, f"{stem}_short_fr": ["FD"] * 4}
    layers = {
        "vw_export_pipe": pipes(**BARE, **made, fk_status=[1301] * 4, fk_function=[4105] * 4),
        "node": nodes(elevation=None, altitude=[20, 22, 25]),
        "vw_element_tank": points((0, 0), altitude_apron=[56], altitude_overflow=[60]),
        "vw_export_valve": points(
            (750, 250), (700, 0), closed=[True, True], fk_valve_function=[6111, 6102]
        ),
    }
    assert solved(layers, tmp_path)["C"] == pytest.approx(BRANCHED_M, abs=0.02)


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
def test_infoworks(tmp_path):
    links = {"us_node_id": STARTS, "ds_node_id": ENDS, "diameter": SIZES, "k": [0.1] * 4}
    links |= {
        "roughness_type": ["HW"] * 4,
        "hazen_williams": [130] * 4,
        "pipe_closed": [0, 0, 0, 1],
    }
    layers = {
        "wn_pipe": pipes(**BARE | links),
        "wn_node": nodes(name=None, elevation=None, node_id=list("ABC"), z=[20, 22, 25]),
        "wn_fixed_head": points((0, 0), node_id=["R"], fixed_level=[60]),
    }
    assert solved(layers, tmp_path, shp=True)["C"] == pytest.approx(BRANCHED_M, abs=0.02)


def test_esri(tmp_path):
    mains = {
        "FACILITYID": IDS,
        "DIAMETER": [4, 4, 4, 6],
        "MATERIAL": ["DIP"] * 4,
        "ENABLED": [1] * 4,
    }
    structures = {"STRUCTTYPE": ["Treatment Plant", "Meter Station"], "HEAD_FT": [200, None]}
    layers = {
        "wMain": pipes(**BARE, **mains),
        "junctions": nodes(
            elevation=None, demand=None, ELEV_FT=[60, 70, 80], DEMAND_GPM=[0, 0, 50]
        ),
        "wNetworkStructure": points((0, 0), (300, 0), **structures),
        "wSystemValve": points((750, 250), VALVETYPE=["Gate"], NORMALLYOPEN=[0]),
        "wControlValve": points((700, 0), VALVETYPE=["AirRelease"]),
        "wHydrant": points((800, 5), FLOW=[1000]),
        "ssGravityMain": pipes(**BARE, DIAMETER=[8] * 4).translate(0, 3).to_frame("geometry"),
    }
    expected = (200 - 80) * FEET - hazen_williams_m(50 * 0.0630902, 1500, 101.6, 130)
    assert solved(layers, tmp_path)["C"] == pytest.approx(expected, abs=0.02)
