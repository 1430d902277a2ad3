"""Several scenarios, solved side by side and set against the first."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from threading import Event

import geopandas as gpd
import numpy as np
import pandas as pd

from ..columns import Array, is_one_of, numbers, positions, texts
from ..demand.sources import Demand
from ..hydraulics.analysis import analysed
from ..hydraulics.results import Limits
from ..hydraulics.solution import Solution, solved
from ..i18n import _
from ..io.table import ReadOptions
from ..network.model import Network, is_kind
from ..problems import DataError, Log, Problem, digest
from ..progress import Cancelled, Progress
from .pricing import priced

_LOOK_S = 0.1
"""Seguia's choice: how often Cancel is looked for while the threads work."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Case:
    """A scenario, read and ready to be solved."""

    name: str
    """As it is shown."""
    log: Log
    inputs: tuple[Network, Demand, Limits] | None
    """None if it could not be read."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Alternatives:
    """The first of them is the one that the others are set against."""

    results: dict[str, Solution]
    """Of those that could be solved."""
    table: pd.DataFrame
    """A row for each scenario, by name."""
    nodes: gpd.GeoDataFrame
    """The pressures of each other scenario beside the first's; over time, the lowest."""
    links: gpd.GeoDataFrame
    """Likewise the velocities; over time, the highest."""
    unsolved: int


def _solve_all(cases: Sequence[Case], threads: int | None, progress: Progress) -> list[object]:
    """A solution or a `DataError` for each case."""
    stop, done = Event(), [0.0] * len(cases)

    def solve(at: int) -> Solution | DataError:
        def step(fraction: float) -> None:
            done[at] = fraction
            if stop.is_set():
                raise Cancelled

        case = cases[at]
        if case.inputs is None:
            return DataError(case.log.of("error"))
        try:
            return analysed(*case.inputs, case.log, step)
        except DataError as error:
            return error

    with ThreadPoolExecutor(threads or os.cpu_count(), "seguia") as pool:
        futures = [pool.submit(solve, at) for at in range(len(cases))]
        try:
            while wait(futures, _LOOK_S).not_done:
                progress(sum(done) / len(cases))
        finally:
            stop.set()
    return [future.result() for future in futures]


def _lowest_m(nodes: pd.DataFrame) -> Array:
    """NaN at a junction that is ever without water."""
    lowest = numbers(nodes, "press_min" if "press_min" in nodes else "press_m")
    return np.where(is_one_of(nodes, "verdict", "unsupplied"), np.nan, lowest)


def _figures(result: Solution) -> dict[str, float]:
    nodes, links, run = result.network.nodes, result.network.links, solved(result)
    junctions, options = nodes[is_kind(nodes, "junction")], result.network.options
    highest = junctions["press_max" if "press_max" in nodes else "press_m"]
    limits, delivered = result.limits or Limits(), run.supply_ls[:, is_kind(nodes, "junction")]
    figures = {
        "duration_h": options.duration_h,
        "peak_ls": float(delivered.sum(axis=1, dtype=float).max()),
        "lowest_m": junctions["press_min" if "press_min" in nodes else "press_m"].min(),
        "highest_m": highest.max(),
        "fastest_ms": links["veloc_ms"][is_kind(links, "pipe")].max(),
        **{f"limit_{name}": getattr(limits, name) for name in vars(Limits())},
    }
    for verdict in ("low", "high", "unsupplied"):
        figures[f"nodes_{verdict}"] = is_one_of(junctions, "verdict", verdict).sum()
        figures[f"pipes_{verdict}"] = is_one_of(links, "verdict", verdict).sum()
    if options.duration_h > 0 and is_kind(links, "pump").any():
        figures["energy_kwh"] = run.energy_kwh.sum()
        if cost := run.cost.sum() + run.peak_kw * options.demand_charge:  # 0 without a price
            figures["energy_cost"] = cost
    return figures


def pipes_to_lay(network: Network, first: Network) -> pd.DataFrame:
    """The pipes that the first network lacks, or has with another diameter or material."""
    pipes, old = network.links[is_kind(network.links, "pipe")], first.links
    at = positions(old["id"], pipes["id"])
    is_kept = (at >= 0) & np.isclose(numbers(old, "diam_mm")[at], numbers(pipes, "diam_mm"))
    is_kept &= texts(old, "material")[at] == texts(pipes, "material")
    return pipes[~is_kept].reset_index(drop=True)


def _works(
    pipes: pd.DataFrame, prices: pd.DataFrame | None, options: ReadOptions, log: Log
) -> dict[str, float]:
    works = {"laid_m": float(numbers(pipes, "length_m").sum())}
    if prices is None:
        return works
    try:
        bought = priced(pipes, prices, options, log) if len(pipes) else None
    except DataError:
        return works
    cost = 0.0 if bought is None else float((bought["price"] * bought["length_m"]).sum())
    return works | {"pipe_cost": cost}


def _differences(results: dict[str, Solution], layer: str) -> gpd.GeoDataFrame:
    def of(result: Solution) -> tuple[gpd.GeoDataFrame, Array]:
        rows = getattr(result.network, layer)
        rows = rows[is_kind(rows, "junction" if layer == "nodes" else "pipe")]
        return rows, _lowest_m(rows) if layer == "nodes" else numbers(rows, "veloc_ms")

    (_name, first), *others = results.items()
    (old, before), frames = of(first), []
    for name, result in others:
        rows, after = of(result)
        then = np.append(before, np.nan)[positions(old["id"], rows["id"])]
        columns = {"id": texts(rows, "id"), "scenario": name}
        if layer == "links":
            columns["diam_mm"] = numbers(rows, "diam_mm")
        columns |= {"first": then, "second": after, "diff": after - then}
        frames.append(gpd.GeoDataFrame(columns, geometry=rows.geometry.to_numpy(), crs=rows.crs))
    return pd.concat(frames, ignore_index=True)


def _tell(case: Case, known: set[str], log: Log) -> None:
    """A scenario's own problems, as warnings that name it."""
    own = [one for one in case.log.of("error", "warning") if str(one) not in known]
    for line in digest(own):
        place = _("Scenario {name}").format(name=case.name)
        log.add(Problem("warning", "scenario", line, layer=place))


def compare_cases(
    cases: Sequence[Case],
    prices: pd.DataFrame | None,
    threads: int | None,
    options: ReadOptions,
    log: Log,
    progress: Progress,
) -> Alternatives:
    """Solve the cases at once. `log` is the first's. One of the others that fails is a warning."""
    found = _solve_all(cases, threads, progress)
    if isinstance(found[0], DataError):
        raise found[0]
    results, rows, known = {}, dict[str, dict[str, float]](), set(map(str, log))
    for case, result in zip(cases, found, strict=True):
        rows[case.name] = {}
        if isinstance(result, Solution):
            results[case.name] = result
            new = pipes_to_lay(result.network, results[cases[0].name].network)
            rows[case.name] = _figures(result) | _works(new, prices, options, case.log)
        elif isinstance(result, DataError):
            for problem in result.problems:
                case.log.add(problem)
        if case.log is not log:
            _tell(case, known, log)
    if len(results) == 1:
        text = _("No other scenario could be solved.")
        errors = [one for case in cases for one in case.log.of("error")]
        raise DataError([Problem("error", "scenario", text), *errors])
    table = pd.DataFrame(list(rows.values()), index=list(rows))
    if table["duration_h"].nunique() > 1:
        text = _(
            "The scenarios do not all have the same duration, so their figures differ in kind."
        )
        log.warn("scenario", text, _("Give them one duration."))
    nodes, links = (_differences(results, layer) for layer in ("nodes", "links"))
    return Alternatives(
        results=results, table=table, nodes=nodes, links=links, unsolved=len(rows) - len(results)
    )
