"""Seguia, bare EPANET and WNTR's GIS route, side by side on generated towns."""

import re
import time
import warnings
from collections import defaultdict
from functools import partial
from pathlib import Path
from typing import Any

import bench_qgis
import geopandas as gpd
import numpy as np
import pandas as pd
from bench_tools import PUBLIC, apart, bare_epanet, best_of, looped_town, peak_gb, report, worker

import seguia

SIZES = (1000, 10_000, 100_000)
DEMAND_LS = 0.02
ROUNDS = 5


def _town(count: int, *, meshed: bool = False) -> dict[str, gpd.GeoDataFrame]:
    layers = looped_town(count, meshed=meshed)[0]
    nodes, pipes = layers["nodes"], layers["pipes"]
    nodes["demand_ls"] = np.where(nodes["kind"] == "junction", DEMAND_LS, np.nan)
    pipes.insert(0, "id", "P" + pipes.index.astype(str))
    pipes[["from_node", "to_node"]] = pipes[["from_node", "to_node"]].astype(str)
    pipes["length_m"] = pipes.length
    return layers


def _wntr_layers(network: seguia.Network) -> dict[str, gpd.GeoDataFrame]:
    nodes, links = network.nodes.set_index("id"), network.links.set_index("id")
    junctions, sources = (nodes[nodes["kind"] == kind] for kind in ("junction", "reservoir"))
    pipes = {
        "start_node_name": links["from_node"],
        "end_node_name": links["to_node"],
        "length": links["length_m"],
        "diameter": links["diam_mm"] / 1000,
        "roughness": links["roughness"],
    }
    demands = {"elevation": junctions["elev_m"], "base_demand": junctions["demand_ls"] / 1000}
    return {
        "junctions": gpd.GeoDataFrame(demands, geometry=junctions.geometry),
        "reservoirs": gpd.GeoDataFrame({"base_head": sources["head_m"]}, geometry=sources.geometry),
        "pipes": gpd.GeoDataFrame(pipes, geometry=links.geometry),
    }


def _wntr_route(layers: Any) -> tuple[float, Any]:
    """Its seconds, and its pressures."""
    import wntr  # noqa: PLC0415 (slow, and large)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        start = time.perf_counter()
        results = wntr.sim.EpanetSimulator(wntr.network.from_gis(layers)).run_sim()
        return time.perf_counter() - start, results.node["pressure"].iloc[0]


def _side_by_side(count: int, meshed: bool) -> tuple[dict[str, float], float]:
    """The median seconds of each route, taking turns; then the peak memory of QGIS's."""
    layers = _town(count, meshed=meshed)
    for name, rows in layers.items():
        rows.to_file(f"{name}{count}.gpkg", VERSION="1.2")
        rows.to_file(f"{name}{count}.shp")
    network, inp = seguia.read_network(**layers), Path(f"town{count}.inp")
    seguia.write_network(network, inp)
    inp.write_text(re.sub(r"\[(COORDINATES|VERTICES)\][^\[]*", "", inp.read_text()))
    mine = seguia.analyse_network(network).network.nodes
    with worker() as in_qgis, worker() as in_wntr:
        pressures = in_wntr(_wntr_route, _wntr_layers(network))[1]
        if np.abs(pressures[mine["id"]].to_numpy() - mine["press_m"]).max() > 0.01:
            raise RuntimeError("the two routes do not solve the same town")
        in_qgis(bench_qgis.layers_to_layers, count)
        times = defaultdict(list)
        for _round in range(ROUNDS):
            times["wntr"].append(in_wntr(_wntr_route, _wntr_layers(network))[0])
            times["qgis"].append(in_qgis(bench_qgis.layers_to_layers, count))
            times["shp"].append(in_qgis(bench_qgis.layers_to_layers, count, "shp"))
            for _pair in range(2):
                times["core"] += best_of(1, partial(seguia.analyse_network, network))
                times["bare"] += best_of(1, partial(bare_epanet, inp))
        return {name: float(np.median(all_)) for name, all_ in times.items()}, in_qgis(peak_gb)


def _start_up() -> float:
    """The peak memory once a small job has imported all that is needed."""
    small, zones = looped_town(400)
    seguia.analyse_network(seguia.read_network(**small), seguia.Demand(zones=zones)).write("w.gpkg")
    return peak_gb()


def _whole_job(count: int) -> dict[str, float]:
    """Seconds by stage, from layers to a GeoPackage."""
    layers, zones = looped_town(count, meshed=False)
    marks = [time.perf_counter()]
    network = seguia.read_network(**layers)
    marks.append(time.perf_counter())
    shared = seguia.allocate_demands(network, seguia.Demand(zones=zones, allowance_lpd=100))
    marks.append(time.perf_counter())
    result = seguia.analyse_network(shared.network)
    marks.append(time.perf_counter())
    result.write("whole.gpkg")
    marks.append(time.perf_counter())
    return dict(zip(("read", "bisect", "solve", "write"), np.diff(marks), strict=True))


def _stages(stages: dict[str, float]) -> str:
    return ", ".join(f"{name} {seconds:.2f} s" for name, seconds in stages.items())


def towns() -> None:
    for count, meshed in (*((count, False) for count in SIZES), (SIZES[-1], True)):
        times, memory = apart(_side_by_side, count, meshed)
        ours, bare, theirs = (times[name] for name in ("core", "bare", "wntr"))
        name = f"{count:,} nodes" + ", one mesh" * meshed
        targets = (1.5, 8, 4, 1) if count == SIZES[-1] else (None,) * 4
        report(
            f"{name}: core over bare EPANET",
            ours / bare,
            targets[0],
            f"{ours:.3f} s, {bare:.3f} s",
        )
        report(
            f"{name}: WNTR's route over the core",
            theirs / ours,
            targets[1],
            f"{theirs:.2f} s",
            at_least=True,
        )
        for route, form in (("qgis", "GeoPackage"), ("shp", "Shapefile")):
            report(
                f"{name}: WNTR's route over QGIS, {form}",
                theirs / times[route],
                targets[2],
                f"{times[route]:.2f} s",
                at_least=True,
            )
        report(f"{name}: peak memory of that, with QGIS, GB", memory, targets[3], "")


def scaling() -> None:
    with worker() as town, worker() as city:
        start = (town(_start_up) + city(_start_up)) / 2
        rounds = [(town(_whole_job, SIZES[1]), city(_whole_job, SIZES[2])) for _ in range(ROUNDS)]
        small_gb, large_gb = town(peak_gb), city(peak_gb)
    small, large = (pd.DataFrame(runs).median().to_dict() for runs in zip(*rounds, strict=True))
    report(
        "Ten times the nodes: time of the whole job",
        sum(large.values()) / sum(small.values()),
        13,
        f"{_stages(large)}; {_stages(small)}",
    )
    report(
        "Ten times the nodes: memory above start-up",
        (large_gb - start) / (small_gb - start),
        11,
        f"{large_gb - start:.3f} GB, {small_gb - start:.3f} GB",
    )
    report("Peak memory of the whole job at 100,000 nodes, GB", large_gb, 1, "")


def bisector() -> None:
    layers, zones = looped_town(SIZES[-1])
    network = seguia.read_network(**layers)
    network.nodes[network.nodes["kind"] == "junction"][["id", "geometry"]].to_file(
        "sites.gpkg", VERSION="1.2"
    )
    zones.to_file("zones.gpkg", VERSION="1.2")
    ours = best_of(3, partial(seguia.allocate_demands, network, seguia.Demand(zones="zones.gpkg")))[
        0
    ]
    theirs = apart(bench_qgis.voronoi_and_intersection)
    report(
        f"QGIS's Voronoi and intersection over ours, {len(zones):,} zones",
        theirs / ours,
        3,
        f"{theirs:.1f} s, {ours:.1f} s",
        at_least=True,
    )


def panning() -> None:
    seguia.analyse_network(seguia.read_network(**_town(SIZES[-1]))).write("map.gpkg")
    for view, (ours, plain) in apart(bench_qgis.drawing).items():
        report(
            f"Drawing 100,000 nodes, {view}, over QGIS's plain style",
            ours / plain,
            None,
            f"{ours:.2f} s, {plain:.2f} s",
        )
    report("Panning it: the window's longest pause, s", apart(bench_qgis.longest_pause), None, "")


def bwsn() -> None:
    path = PUBLIC / "inp" / "BWSN_Network_2.inp"
    if not path.exists():
        print(f"BWSN_Network_2 is skipped: there is no {path}. Set SEGUIA_PUBLIC.")
        return
    network = seguia.read_network(path)
    ours, bare = best_of(15, lambda: seguia.analyse_network(network), lambda: bare_epanet(path))
    report(
        "BWSN_Network_2 over time: core over bare EPANET",
        ours / bare,
        1.5,
        f"{ours:.2f} s, {bare:.2f} s",
    )
    import wntr  # noqa: PLC0415

    # Layers hold no controls, so the route's two halves are timed apart, each on the whole model.
    model = wntr.network.WaterNetworkModel(str(path))
    gis = wntr.network.to_gis(model)
    building, solving = best_of(
        1, lambda: wntr.network.from_gis(gis), wntr.sim.EpanetSimulator(model).run_sim
    )
    report(
        "BWSN_Network_2 over time: WNTR's route over the core",
        (building + solving) / ours,
        None,
        f"{building + solving:.2f} s",
    )


def million() -> None:
    with worker() as run:
        run(_start_up)
        stages, memory = run(_whole_job, 1_000_000), run(peak_gb)
    report(
        "1,000,000 nodes: seconds",
        sum(stages.values()),
        None,
        f"{_stages(stages)}, {memory:.1f} GB",
    )
