"""Customers hang on the nearest distribution pipe."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import seguia
from seguia import tools

from support import ORIGIN, Town, by_id, codes, layer, lines, points, pressures, refused
from support.utility import LOSSES_M, ground, layers, nodes, pipes, raster, solve

BARE = {"nodes": nodes(demand=None)}


def demands(result):
    rows, further = result.network.nodes, result.network.table("demands")
    own = pd.Series(by_id(rows, "demand_ls")).dropna()
    return own.add(further.groupby("node")["demand_ls"].sum(), fill_value=0).to_dict()


def with_customers(customers, options=None, given=None, **demand):
    reading = seguia.ReadOptions(**(options or {}))
    return solve(
        options,
        seguia.Demand(customers=customers, reading=reading, **demand),
        **BARE | (given or {}),
    )


def random_town(random):
    town, xy = Town().reservoir("R", 90, at=(-40, -40)), random.uniform(0, 900, (25, 2))
    for at, place in enumerate(xy):
        town.junction(f"J{at}", 10, at=tuple(place))
        town.pipe(f"J{random.integers(at)}" if at else "R", f"J{at}", diam=200)
    return town.network()


def brute_force(network, xy, reach):
    """Every customer against every straight pipe, by plain projection."""
    places = {n: np.array(p.coords[0]) for n, p in by_id(network.nodes, "geometry").items()}
    for point in xy + ORIGIN:
        found = []
        for pipe in network.links.itertuples():
            start, way = places[pipe.from_node], places[pipe.to_node] - places[pipe.from_node]
            share = np.clip((point - start) @ way / (way @ way), 0, 1)
            found.append((np.linalg.norm(start + share * way - point), share, pipe))
        gap, share, pipe = min(found, key=lambda one: one[0])
        share = 1.0 if pipe.from_node == "R" else share
        yield gap, {pipe.from_node: 1 - share, pipe.to_node: share} if gap <= reach else {}


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("total", [None, 12.0])
def test_customers_agree_with_a_brute_force_search_and_totals_are_conserved(seed, total):
    random = np.random.default_rng(seed)
    network, xy = random_town(random), random.uniform(-200, 1100, (300, 2))
    volumes = random.uniform(0.01, 0.05, len(xy))
    demand = seguia.Demand(customers=points(*xy, demand=volumes), total_ls=total)
    result = seguia.allocate_demands(network, demand)
    gaps, shares = zip(*brute_force(network, xy, 100), strict=True)
    expected = pd.DataFrame(list(shares)).mul(volumes, axis=0).sum().drop("R", errors="ignore")
    lost = volumes[np.array(gaps) > 100].sum()
    if total:
        expected, lost = expected * total / expected.sum(), 0
    found = pd.Series(demands(result))
    assert found[expected.index].to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-9)
    assert (found.sum(), result.unallocated_ls) == pytest.approx((expected.sum(), lost), abs=1e-9)
    listed = result.network.customers
    assert listed["gap_m"].to_numpy() == pytest.approx(gaps, abs=1e-6)
    assert list(listed["verdict"] == "far") == [gap > 100 for gap in gaps]
    assert "out-of-reach" in codes(result.problems)


AT_B, AT_C = (1005, -5), (1005, 505)


@pytest.mark.parametrize(
    ("columns", "options", "demand", "expected"),
    [
        ({"Conso (m3/an)": [31536, 63072]}, {}, {}, (1, 2)),
        ({"volume": [86.4, 172.8]}, {"units": {"customers.demand_ls": "m3/d"}}, {}, (1, 2)),
        ({"volume": [10, 30]}, {}, {"total_ls": 8}, (2, 6)),
        ({"conso_annuelle_m3": [31536, 63072]}, {}, {}, (1, 2)),
        ({"kl_month": [2628, 5256]}, {}, {}, (1, 2)),
        ({"demand": [1, 2], "etat": ["Résilié", "Actif"]}, {}, {}, (0, 2)),
        ({"demand": [9, 2], "type": ["Bulk meter", "home"]}, {"assume": True}, {}, (0, 2)),
        ({"category": ["a", "b"]}, {"values": {"category:a": "1 L/s"}}, {"total_ls": 3}, (1, 2)),
        ({"habitants": [576, 1152]}, {}, {}, (1, 2)),
        ({"demand": [1, None], "persons": [None, 1152]}, {}, {}, (1, 2)),
        ({}, {}, {"total_ls": 3}, (1.5, 1.5)),
        (
            {"category": ["home", "school"]},
            {"values": {"category:School": "2"}},
            {"total_ls": 3},
            (1, 2),
        ),
        (
            {"category": ["a", "b"]},
            {"values": {"category:a": "3.6 m3/h", "category:b": "2 L/s"}},
            {},
            (1, 2),
        ),
        ({"demand": [1, None]}, {"assume": True}, {}, (1, 1)),
        ({}, {"values": {"population:": "576"}}, {}, (1, 1)),
    ],
    ids=str,
)
def test_a_customer_draws_by_whatever_it_has(columns, options, demand, expected):
    found = demands(with_customers(points(AT_B, AT_C, **columns), options, **demand))
    assert (found["B"], found["C"]) == pytest.approx(expected)


def test_a_volume_without_a_unit_is_asked_about():
    error = refused(with_customers, points(AT_B, AT_C, conso=[120, 95]))
    assert [(one.key, one.proposed) for one in error.problems] == [
        ("customers.demand_ls:unit", "m3/yr")
    ]


def test_metered_volumes_are_known_for_an_average():
    assert "mean-demand" in codes(with_customers(points(AT_B, **{"conso m3/an": [9000]})).problems)


def test_buildings_are_customers():
    houses = layer([shapely.box(740, 10, 760, 30), shapely.box(1010, 490, 1030, 520)])
    found = demands(with_customers(houses, total_ls=4))
    assert found == pytest.approx({"A": 1, "B": 1, "C": 2})


@pytest.mark.parametrize(
    "marked", [{"type": ["", "Transmission", "", ""]}, {"sides": [1, 0, 1, 1]}]
)
def test_a_transmission_main_takes_nobody(marked):
    result = with_customers(points((950, 10), demand=[1]), given={"pipes": pipes(**marked)})
    assert list(result.network.customers["pipe"]) == ["P3"]


def test_each_has_its_pressure_at_its_own_ground():
    meters = points(
        (505, -5), (750, -20), (1005, -5), AT_C, demand=[2, 0, 2, 3], elevation=[None, 31, 22, 25]
    )
    result = with_customers(meters, given={"pipes": pipes(3)})
    midway = result.network.customers["press_m"][1]
    assert midway == pytest.approx(60 - LOSSES_M[0] - LOSSES_M[1] / 2 - 31, abs=0.05)


def test_each_follows_its_own_pattern():
    network = seguia.read_network(**layers(**BARE))
    patterns = pd.DataFrame(
        {"id": ["shop"] * 2 + ["home"] * 2, "step": [1, 2] * 2, "factor": [2, 0, 0.5, 1.5]}
    )
    network = seguia.Network(network.nodes, network.links, {"patterns": patterns}).with_options(
        duration_h=1
    )
    meters = points(
        AT_C,
        AT_C,
        AT_C,
        demand=[1, 2, 4],
        pattern=["shop", None, None],
        category=[None, "home", None],
    )
    result = seguia.analyse_network(network, seguia.Demand(customers=meters))
    assert list(result.series("supply_ls")["C"]) == pytest.approx([2 + 1 + 4, 0 + 3 + 4])


@pytest.fixture
def street(tmp_path):
    """A stored result: a branch with a customer on each side of a valve on P2."""
    meters = points(
        (600, 9),
        (900, 9),
        AT_C,
        id=["near", "beyond", "end"],
        demand=[1, 2, 4],
        people=[10, 20, 40],
    )
    meters.to_file(tmp_path / "meters.gpkg")
    given = layers(pipes=pipes(3), **BARE)
    tools.analyse_network(**given, customers=tmp_path / "meters.gpkg", output=tmp_path / "out.gpkg")
    return tmp_path / "out.gpkg"


def test_a_shut_off_names_those_beyond_the_valve(street):
    found = tools.isolate_pipe(street, shutoffs=points((700, 0), id=["V"]), pipe="P3")
    assert list(found.layers["OUTPUT_CUSTOMERS"]["id"]) == ["beyond", "end"]
    assert (found["CUSTOMERS_CUT"], found["DEMAND_CUT"], found["PEOPLE_CUT"]) == pytest.approx(
        (2, 6, 60)
    )
    assert found.result.network.links["flow_ls"][0] == pytest.approx(1, abs=1e-3)


def test_critical_pipes_name_their_customers(street):
    ranked = tools.rank_critical_pipes(street, full_supply_pressure=0.2).layers["OUTPUT_LINKS"]
    assert by_id(ranked, "cut_off") == {
        "P1": "near, beyond, end",
        "P2": "near, beyond, end",
        "P3": "end",
    }
    assert by_id(ranked, "customers") == {"P1": 3, "P2": 3, "P3": 1}


def test_a_stored_result_is_not_loaded_twice(street, tmp_path):
    again = tools.analyse_network(street, output=tmp_path / "again.gpkg")
    assert sum(demands(again.result).values()) == pytest.approx(7)
    first, second = (
        gpd.read_file(path, layer="customers") for path in (street, tmp_path / "again.gpkg")
    )
    assert list(first["press_m"]) == pytest.approx(list(second["press_m"]))


@pytest.mark.parametrize(
    "barriers",
    [lines([(600, -300), (600, 900)]), layer([shapely.box(600, -300, 2000, 900)])],
    ids=["river", "zone"],
)
def test_cells_do_not_cross_a_barrier(barriers):
    zones = layer([shapely.box(400, -100, 1100, 100)], demand=[7])
    free, kept = (
        demands(solve(demand=seguia.Demand(zones=zones, barriers=one))) for one in (None, barriers)
    )
    assert (free["A"], kept["A"], kept["B"]) == pytest.approx((3.5, 2, 5))


def test_a_barrier_that_ends_in_the_town_is_pointed_out():
    zones = layer([shapely.box(400, -100, 1100, 100)], demand=[7])
    result = solve(demand=seguia.Demand(zones=zones, barriers=lines([(600, -300), (600, 0)])))
    assert "barrier" in codes(result.problems)
    assert sum(demands(result).values()) == pytest.approx(7)
    assert pressures(result)["C"] > 0


def test_a_shut_off_closes_no_air_valve_and_takes_the_users_pipe_id():
    valves = points(
        (300, 0),
        (700, 0),
        (1000, 100),
        identifiant=["V1", "V2", "V3"],
        type=["Gate", "Ventouse", "Gate"],
    )
    given = layers(pipes=pipes(3), valves=valves)
    for shutoffs in (valves, None):
        found = tools.isolate_pipe(**given, shutoffs=shutoffs, pipe="P3")
        assert any(line.endswith("close: V3.") for line in found.summary)
        found = tools.isolate_pipe(**given, shutoffs=shutoffs, pipe="P2")
        assert any(line.endswith("close: V1.") for line in found.summary)


@pytest.mark.parametrize(
    ("column", "each_ls"),
    [("ANNUAL_CCF", 2831.68 / 365 / 86400), ("USAGE_GAL", 3.78541 * 12 / 365 / 86400)],
)
def test_american_volumes_are_read(column, each_ls):
    meters = points(AT_B, AT_C, **{column: [6000, 9000]}, ACCT_STATUS=["Active", "Inactive"])
    result = with_customers(meters, {"assume": True})
    assert sum(demands(result).values()) == pytest.approx(6000 * each_ls, rel=1e-5)


def test_customers_keep_their_ground_when_a_result_is_run_without_the_raster(tmp_path):
    points((700, 40), id=["M"], demand=[1.0]).to_file(tmp_path / "meters.gpkg")
    tools.analyse_network(
        **layers(pipes=pipes(3), nodes=nodes(demand=None, elevation=None)),
        customers=tmp_path / "meters.gpkg",
        raster=raster(tmp_path / "dem.tif"),
        output=tmp_path / "out.gpkg",
    )
    again = tools.analyse_network(tmp_path / "out.gpkg").result.network.customers
    assert list(again["elev_m"]) == pytest.approx([ground(700, 40)])


def test_a_raster_that_only_the_customers_need_is_doubted_too(tmp_path):
    found = tools.analyse_network(
        **layers(nodes=nodes(demand=None, elevation=[55, 55, 55])),
        customers=points(AT_B, demand=[1.0]),
        raster=raster(tmp_path / "dem.tif", unit=0.2),
    )
    assert "raster" in codes(found.problems, "warning")
