"""What the benchmarks share: timing, reporting, and a generated town."""

import ctypes
import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from seguia.core.hydraulics.library import library_path

PUBLIC = Path(
    os.environ.get("SEGUIA_PUBLIC", Path(__file__).parents[2] / "shared" / "public")
).resolve()
CRS, ORIGIN, BLOCK_M = "EPSG:32631", np.array([500_000.0, 4_000_000.0]), 80.0


def best_of(count: int, *jobs: Callable[[], object]) -> list[float]:
    """The least time of each job, taking turns so that a busy moment costs them alike."""
    times = np.full(len(jobs), np.inf)
    for _round in range(count):
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            times[index] = min(times[index], time.perf_counter() - start)
    return times.tolist()


def report(
    what: str, value: float, target: float | None, detail: str, *, at_least: bool = False
) -> None:
    verdict = ""
    if target is not None:
        is_met = value >= target if at_least else value <= target
        verdict = f"{'≥' if at_least else '≤'} {target:g}: {'met' if is_met else 'MISSED'}"
    print(f"{what:<58}{value:9.4g}  {verdict:<16}{detail}", flush=True)


@contextmanager
def worker() -> Iterator[Callable[..., Any]]:
    """What runs functions in one new process, whose peak memory is its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        yield lambda function, *arguments: pool.submit(function, *arguments).result()


def apart(function: Callable[..., Any], *arguments: object) -> Any:
    """Run a function in a process of its own."""
    with worker() as run:
        return run(function, *arguments)


def peak_gb() -> float:
    """Linux's own count. That of getrusage starts from the parent's."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e9


def looped_town(
    count: int, *, meshed: bool = True
) -> tuple[dict[str, gpd.GeoDataFrame], gpd.GeoDataFrame]:
    """A grid with a third of its cross streets, a source for 2,500 nodes, a zone for 20.

    Unless it is `meshed` throughout, it is in districts of 2,500 nodes, with two pipes to each
    neighbour.
    """
    side, random = round(np.sqrt(count)), np.random.default_rng(0)
    node = np.arange(side * side)
    xy = np.column_stack([node % side, node // side]) * BLOCK_M + ORIGIN
    xy += random.uniform(-20, 20, xy.shape)
    across = node[(node < side * (side - 1)) & (random.random(len(node)) < 0.33)]
    along = node[node % side < side - 1]
    ends = np.vstack(
        [np.column_stack([along, along + 1]), np.column_stack([across, across + side])]
    )
    if not meshed:
        column, row = ends[:, 0] % side, ends[:, 0] // side
        district = ends % side // 50 + side * (ends // side // 50)
        is_main = np.where(ends[:, 1] - ends[:, 0] == 1, row, column) % 25 == 10
        inside = (district[:, 0] == district[:, 1]) | is_main
        edges = node[
            (node % side % 50 == 0) & (node // side % 50 < 49) & (node < side * (side - 1))
        ]
        ends = np.unique(np.vstack([ends[inside], np.column_stack([edges, edges + side])]), axis=0)
    is_source = (node % side % 50 == 10) & (node // side % 50 == 10)
    nodes = {
        "id": node.astype(str),
        "kind": np.where(is_source, "reservoir", "junction"),
        "elev_m": random.uniform(100, 115, len(node)),
        "head_m": np.where(is_source, 150.0, np.nan),
    }
    pipes = {"from_node": ends[:, 0], "to_node": ends[:, 1], "diam_mm": 150.0, "roughness": 130.0}
    corners = np.mgrid[-1:side:4.47, -1:side:4.47].reshape(2, -1).T * BLOCK_M + ORIGIN
    zones = shapely.box(*corners.T, *(corners + 4.47 * BLOCK_M).T)
    layers = {
        "nodes": gpd.GeoDataFrame(nodes, geometry=shapely.points(xy), crs=CRS),
        "pipes": gpd.GeoDataFrame(pipes, geometry=shapely.linestrings(xy[ends]), crs=CRS),
    }
    return layers, gpd.GeoDataFrame({"population": [200] * len(zones)}, geometry=zones, crs=CRS)


def bare_epanet(path: Path) -> None:
    library, project = ctypes.CDLL(str(library_path())), ctypes.c_void_p()
    library.EN_createproject(ctypes.byref(project))
    library.EN_open(project, bytes(path), b"bare.rpt", b"")
    library.EN_solveH(project)
    library.EN_close(project)
    library.EN_deleteproject(project)
