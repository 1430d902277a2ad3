import numpy as np
import pyproj
import pytest
import shapely

import seguia

from support import (
    ORIGIN,
    Town,
    by_id,
    codes,
    flows,
    hazen_williams_m,
    layer,
    lines,
    points,
    pressures,
    refused,
)


def build(pipes, tolerance_m=0.5, **more):
    log, flags = (
        seguia.Log(),
        {name: more.pop(name) for name in list(more) if name.startswith("drop")},
    )
    network = seguia.read_network(
        pipes=pipes, **more, options=seguia.ReadOptions(tolerance_m=tolerance_m, **flags), log=log
    )
    return network, [code for code in codes(log, "repair") if code != "node-created"]


def degrees(network):
    return sorted(
        np.unique([*network.links["from_node"], *network.links["to_node"]], return_counts=True)[1]
    )


def ends_on_their_nodes(network):
    at = network.nodes.set_index("id").geometry
    return all(
        shapely.get_point(link.geometry, end).equals(at[node])
        for link in network.links.itertuples()
        for end, node in ((0, link.from_node), (-1, link.to_node))
    )


def test_nodes_are_created_and_loose_ends_snap_within_the_tolerance():
    pipes = lines([(0, 0), (100, 0)], [(100.3, 0), (200, 0)], [(200.7, 0), (300, 0)])
    network, repairs = build(pipes)
    assert (degrees(network), repairs) == ([1, 1, 1, 1, 2], ["snapped"])
    assert ends_on_their_nodes(network)
    assert degrees(build(pipes, 1.0)[0]) == [1, 1, 2, 2]
    assert (
        degrees(build(pipes.to_crs(4326))[0])
        == degrees(build(pipes.to_crs("+proj=utm +zone=31 +units=ft"))[0])
        == [1, 1, 1, 1, 2]
    )


def test_a_tee_splits_the_main_which_shares_its_length_and_keeps_its_attributes():
    pipes = lines(
        [(0, 0), (50, 0), (100, 0)],
        [(25, 0.2), (25, 60)],
        [(75, -40), (75, 0)],
        id=["M", "a", "b"],
        length_m=[120, 60, 40],
        street=["High", "x", "y"],
    )
    network, repairs = build(pipes)
    assert by_id(network.links, "length_m") == pytest.approx(
        {"M.1": 30, "M.2": 60, "M.3": 30, "a": 60, "b": 40}
    )
    assert network.links["street"].tolist() == ["High"] * 3 + ["x", "y"]
    assert sorted(repairs) == ["snapped", "split", "split"]
    assert degrees(network) == [1, 1, 1, 1, 3, 3]
    assert ends_on_their_nodes(network)


def test_a_node_on_a_pipe_splits_it():
    nodes = points((0, 0), (40, 0.1), (100, 0), id=["A", "Mid", "B"], elev_m=[1, 2, 3])
    network, _repairs = build(lines([(0, 0), (100, 0)]), nodes=nodes)
    assert network.links[["from_node", "to_node"]].to_numpy().tolist() == [
        ["A", "Mid"],
        ["Mid", "B"],
    ]
    assert network.nodes.geometry.equals(nodes.geometry)


def test_crossing_pipes_and_mains_in_one_trench_stay_apart():
    assert degrees(build(lines([(0, 0), (100, 0)], [(50, -50), (50, 50)]))[0]) == [1] * 4
    trench = lines(
        [(0, 0), (50, 0)], [(50, 0), (100, 0)], [(-20, 0.3), (50, 0.3)], [(50, 0.3), (120, 0.3)]
    )
    trench.geometry = [
        trench.geometry[0].union(lines([(0, -20), (0, 0)]).geometry[0]),
        trench.geometry[1].union(lines([(100, 0), (100, -20)]).geometry[0]),
        *trench.geometry[2:],
    ]
    assert degrees(build(trench)[0]) == [1, 1, 1, 1, 2, 2]


def test_a_short_stub_is_neither_dropped_nor_looped():
    network, repairs = build(lines([(0, 0), (100, 0)], [(50, 0), (50.1, 0.3)]))
    assert (degrees(network), repairs) == ([1, 1, 1, 3], ["split"])


def test_copies_and_pipes_of_no_length_are_dropped_but_named_twins_stay():
    network, repairs = build(
        lines(
            [(0, 0), (100, 0)],
            [(100, 0), (0, 0)],
            [(100, 0), (100, 0)],
            [(0, 0), (50, 30), (100, 0)],
        )
    )
    assert (len(network.links), sorted(repairs)) == (2, ["duplicate", "zero-length"])
    twins = (
        Town().reservoir("R", 9).junction("A", demand=4).pipe("R", "A").pipe("R", "A", id="twin")
    )
    assert flows(twins.solve()) == pytest.approx({"R-A": 2, "twin": 2}, abs=1e-3)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_pipe_with_a_repeated_vertex_is_split_without_a_stray_warning():
    network, _repairs = build(lines([(0, 0), (0, 0), (100, 30)], [(50, 15), (50, 60)]))
    assert degrees(network) == [1, 1, 1, 3]


def test_abandoned_pipes_are_closed_or_dropped_and_service_lines_on_request():
    pipes = lines(
        [(0, 0), (9, 0)],
        [(9, 0), (9, 9)],
        [(9, 0), (20, 0)],
        enservice=["O", "N", "O"],
        branchemnt=["N", "N", "O"],
    )
    assert build(pipes)[0].links["status"].tolist() == ["open", "closed", "open"]
    network, repairs = build(pipes, drop_abandoned=True, drop_service_lines=True)
    assert (len(network.links), len(network.nodes), repairs) == (1, 2, ["abandoned", "service"])


def test_opening_a_stored_pipe_against_its_old_columns_is_warned_of(tmp_path):
    pipes = lines(
        [(0, 0), (9, 0)],
        [(9, 0), (9, 9)],
        [(9, 0), (20, 0)],
        id=["plain", "one way", "unused"],
        CHK_VLVE=[0, 1, 0],
        enservice=["O", "O", "N"],
    )
    seguia.write_network(build(pipes)[0], tmp_path / "stored.gpkg")
    stored = seguia.read_network(tmp_path / "stored.gpkg")

    def warned(links):
        log = seguia.Log()
        network = seguia.read_network(nodes=stored.nodes, pipes=links, log=log)
        assert network.links["status"].tolist() == ["open", "cv", "closed"]
        return [problem.feature for problem in log if problem.code == "status-overruled"]

    assert warned(stored.links) == []
    assert warned(stored.links.assign(status="open")) == ["one way", "unused"]


def test_a_line_drawn_backwards_is_turned_so_that_arrows_are_true():
    layers = Town().reservoir("R", 9).junction("A").pipe("R", "A").layers()
    layers["pipes"].geometry = layers["pipes"].reverse()
    network, repairs = build(**layers)
    assert repairs == ["reversed"]
    assert ends_on_their_nodes(network)


def test_an_empty_reference_is_taken_from_the_drawing():
    layers = (
        Town().reservoir("R", 9).junction("A").junction("B").pipe("R", "A").pipe("A", "B").layers()
    )
    layers["pipes"].loc[1, "from_node"] = None
    assert build(**layers)[0].links["from_node"].tolist() == ["R", "A"]


def test_a_source_takes_the_pipe_from_a_junction_drawn_beneath_it():
    nodes = points((0, 0), (90, 0), id=["under", "A"], elev_m=[5, 5])
    network, _repairs = build(
        lines([(0, 0), (90, 0)]), nodes=nodes, reservoirs=points((0, 0), id=["R"], head_m=[30])
    )
    assert network.links["from_node"].tolist() == ["R"]


def test_separate_parts_become_pipes():
    parts = shapely.MultiLineString([[(0, 0), (30, 0)], [(50, 0), (60, 0)]])
    network, repairs = build(layer([parts], id=["P"], length_m=[80.0], diam_mm=[100.0]))
    assert (by_id(network.links, "length_m"), repairs) == ({"P.1": 60, "P.2": 20}, ["multipart"])


@pytest.mark.parametrize(
    "crs", ["EPSG:4326", "EPSG:3857", "EPSG:32629", "+proj=utm +zone=31 +units=us-ft", "EPSG:4807"]
)
def test_lengths_are_true_metres_in_any_crs(crs):
    pipes = lines([(0, 0), (3000, 4000)])
    true = pyproj.Geod(ellps="WGS84").geometry_length(pipes.to_crs(4326).geometry[0])
    assert build(pipes.to_crs(crs))[0].links["length_m"][0] == pytest.approx(true, rel=5e-4)


@pytest.mark.parametrize("seed", range(8))
def test_a_roughly_drawn_grid_is_rebuilt_and_then_needs_no_repair(seed, tmp_path):
    random, size = np.random.default_rng(seed), 5
    mains = [[(-50, row * 100), (size * 100, row * 100)] for row in range(size)]
    rungs = np.array(
        [
            [(x * 100, y * 100), (x * 100, y * 100 + 100)]
            for x in range(size)
            for y in range(size - 1)
        ],
        float,
    )
    network, _repairs = build(lines(*mains, *rungs + random.uniform(-0.15, 0.15, rungs.shape)))
    assert (len(network.nodes), len(network.links)) == (
        size * size + 2 * size,
        size * (size + 1) + len(rungs),
    )
    assert network.links["length_m"].sum() == pytest.approx(size * 550 + len(rungs) * 100, rel=1e-4)
    assert ends_on_their_nodes(network)
    seguia.write_network(network, tmp_path / "n.gpkg")
    log = seguia.Log()
    assert seguia.read_network(tmp_path / "n.gpkg", log=log).links["id"].equals(network.links["id"])
    assert log.of("repair") == []


def main_with(path=((0, 0), (1000, 0)), **devices):
    nodes = points(
        (0, 0),
        (1000, 0),
        id=["R", "A"],
        kind=["reservoir", "junction"],
        elev_m=[10, 0],
        head_m=[50, None],
        demand_ls=[None, 10],
    )
    return seguia.analyse_network(build(lines(path, id=["P"]), nodes=nodes, **devices)[0])


@pytest.mark.parametrize("path", [((0, 0), (1000, 0)), ((1000, 0), (0, 0))])
def test_a_valve_drawn_as_a_point_becomes_a_link_and_the_pipe_keeps_its_length(path):
    result = main_with(
        path, valves=points((400, 0.1), id=["V"], type=["PRV"], consigne=[25], elevation=[4])
    )
    assert result.network.links["length_m"].sum() == pytest.approx(1000, abs=0.01)
    assert flows(result)["V"] == pytest.approx(10)
    assert pressures(result)["A"] == pytest.approx(
        29 - hazen_williams_m(10, 600, 100, 130), abs=0.005
    )


def test_pumps_drawn_at_one_point_work_in_parallel_and_may_stand_on_the_source():
    result = main_with(pumps=points((0, 0), (0, 0), name=["a", "b"], pump_curve=["(5, 30)"] * 2))
    assert [flows(result)[name] for name in "ab"] == pytest.approx([5, 5], abs=1e-3)
    assert pressures(result)["A"] == pytest.approx(
        80 - hazen_williams_m(10, 1000, 100, 130), abs=0.005
    )


def test_a_plain_valve_is_open_or_shut():
    assert pressures(main_with(valves=points((400, 0), etat=["ouverte"])))["A"] == pytest.approx(
        pressures(main_with())["A"], abs=0.001
    )
    assert (
        by_id(main_with(valves=points((400, 0), etat=["fermée"])).network.nodes, "verdict")["A"]
        == "unsupplied"
    )


def test_a_pump_far_from_any_pipe_is_refused():
    error = refused(main_with, pumps=points((400, 30), id=["far"], power=[3]))
    assert [(p.layer, p.feature, p.point) for p in error.problems] == [
        ("pumps", "far", tuple(ORIGIN + (400, 30)))
    ]
