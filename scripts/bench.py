"""Speed and memory, as ratios measured in one run. Usage: bench.py [NAME...]"""

import compileall
import os
import platform
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import bench_city
import bench_qgis
import bench_studies
import geopandas as gpd
import numpy as np
import shapely
from bench_tools import (
    BLOCK_M,
    CRS,
    ORIGIN,
    apart,
    best_of,
    looped_town,
    peak_gb,
    report,
)

import seguia


def rough_pipes(count: int) -> gpd.GeoDataFrame:
    """Mains five blocks long, and cross pipes that end up to 20 cm off them; no nodes, no ids."""
    side = int(np.sqrt(count / 1.2) / 5 + 1) * 5
    x, y = np.mgrid[:side, :side].reshape(2, -1)
    starts = np.column_stack([x, y])
    mains = np.stack([starts, starts + [5, 0]], axis=1)[x % 5 == 0] * BLOCK_M
    rungs = np.stack([starts, starts + [0, 1]], axis=1) * BLOCK_M
    rungs += np.random.default_rng(0).uniform(-0.14, 0.14, rungs.shape)
    lines = shapely.linestrings(np.vstack([mains, rungs])[:count] + ORIGIN)
    return gpd.GeoDataFrame({"Diamètre": ["PEHD 110"] * len(lines)}, geometry=lines, crs=CRS)


def _build(count: int) -> tuple[float, float]:
    pipes = rough_pipes(count)
    return best_of(3, lambda: seguia.read_network(pipes=pipes))[0], peak_gb()


def build() -> None:
    (small, _memory), (large, memory) = apart(_build, 10_000), apart(_build, 100_000)
    report("Building 100,000 pipes over 10,000", large / small, 15, f"{large:.2f} s, {small:.2f} s")
    report("Peak memory at 100,000 pipes, GB", memory, 1.5, "")


def _customers(count: int) -> tuple[float, float]:
    """From layers to each customer's pressure, with two customers for each pipe."""
    layers, _zones = looped_town(round(count / 1.29), meshed=False)
    random, pipes = np.random.default_rng(0), len(layers["pipes"])
    west, south, east, north = layers["nodes"].total_bounds
    xy = random.uniform((west, south), (east, north), (2 * pipes, 2))
    volumes = {"conso (m3/an)": random.uniform(50, 200, len(xy))}
    demand = seguia.Demand(
        customers=gpd.GeoDataFrame(volumes, geometry=shapely.points(xy), crs=CRS)
    )
    seconds = best_of(3, lambda: seguia.analyse_network(seguia.read_network(**layers), demand))[0]
    return seconds, peak_gb()


def customers() -> None:
    (small, _memory), (large, memory) = apart(_customers, 10_000), apart(_customers, 100_000)
    what = "200,000 customers on 100,000 pipes over a tenth of each"
    report(what, large / small, 13, f"{large:.2f} s, {small:.2f} s")
    report("Peak memory with 200,000 customers, GB", memory, 1.5, "")


def live() -> None:
    layers, zones = looped_town(10_000)
    for name, rows in (layers | {"zones": zones}).items():
        rows.to_file(f"{name}.gpkg", VERSION="1.2")
    ours, bare = apart(bench_qgis.live_edit, 25)
    detail = f"{1000 * ours:.0f} ms, {1000 * bare:.0f} ms"
    report("Live edit at 10,000 nodes over a warm EPANET solve", ours / bare, 5, detail)


def enabling() -> None:
    code = "import bench_qgis, os; print(*bench_qgis.enabling(), flush=True); os._exit(0)"
    environment = os.environ | {"PYTHONPATH": str(Path(bench_qgis.__file__).parent)}
    # Both sides start from compiled files, as at every start of QGIS but the first.
    compileall.compile_dir(Path(seguia.__file__).parent, rx=re.compile(r"/(\.|tests/)"), quiet=1)
    runs = [
        subprocess.check_output([sys.executable, "-c", code], env=environment) for _ in range(5)
    ]
    ours, theirs = np.median([list(map(float, run.split())) for run in runs], axis=0)
    detail = f"{1000 * ours:.0f} ms, {1000 * theirs:.0f} ms"
    report("Enabling the plugin over importing geopandas", ours / theirs, 0.1, detail)


BENCHMARKS = {
    "towns": bench_city.towns,
    "bwsn": bench_city.bwsn,
    "bisector": bench_city.bisector,
    "scaling": bench_city.scaling,
    "panning": bench_city.panning,
    "build": build,
    "customers": customers,
    "live": live,
    "enabling": enabling,
    "sizing": bench_studies.sizing,
    "large-sizing": bench_studies.large_sizing,
    "surge": bench_studies.surge,
    "fire": bench_studies.fire_flow,
}
ON_REQUEST = {"million": bench_city.million}

if __name__ == "__main__":
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_RUNTIME_DIR"] = scratch
        os.chdir(scratch)  # bare EPANET writes in the working folder
        for name in sys.argv[1:] or BENCHMARKS:
            (BENCHMARKS | ON_REQUEST)[name]()
