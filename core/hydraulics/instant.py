"""A network as it stands at one hour of its run."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..columns import Array, numbers, positions, texts
from ..demand.loading import warn_of_average
from ..demand.peaks import as_drawn
from ..i18n import _
from ..network.model import Network, is_kind, link_ends
from ..network.patterns import Demands, Factors, pattern_hours
from ..network.tanks import held, movable, shapeless
from ..network.topology import demand_sign, joined_to
from ..problems import Log, aside, listed
from ..progress import Progress, silent
from ..units import HOURS_PER_DAY
from .simulation import run_until

_NEAR_PEAK = 0.99
"""Seguia's choice: a demand that reaches this share of the peak stands for it."""


def choose_hour(network: Network, hour: float | None, log: Log, *, peak: bool) -> float:
    """The hour that a study looks at: as given; else that of the `peak` demand, or the start. It
    warns if the figures will not be those of a peak."""
    warn_of_average(network, log)
    demands, hours = Demands(network), pattern_hours(network.options, whole_day=peak)
    totals = np.array([demands.at(round(3600 * at)).sum() for at in hours])
    busiest = float(hours[totals.argmax()])
    usual = busiest if peak else 0.0
    chosen = usual if hour is None else hour
    drawn = demands.at(round(3600 * chosen)).sum()
    if np.ptp(totals) > 0:
        text = _("Demands are those at {hour:g} h, {flow:.2f} L/s.")
        log.note(text.format(hour=chosen, flow=drawn))
    if hour is None and drawn < _NEAR_PEAK * totals.max():
        text = _("The demand peaks at {hour:g} h, with {flow:.2f} L/s, and this is not that hour.")
        cure = _("Set the hour to study the peak.")
        log.warn("off-peak", text.format(hour=busiest, flow=totals.max()), cure)
    return chosen


def warn_if_peak_is_missed(network: Network, log: Log) -> None:
    """Warn if a network's own run, steady or short, ends before the peak of its day."""
    options = network.options
    if "patterns" not in network.tables or options.duration_h >= HOURS_PER_DAY:
        return
    demands, hours = Demands(network), pattern_hours(options, whole_day=True)
    totals = np.array([demands.at(round(3600 * at)).sum() for at in hours])
    drawn = totals[hours <= options.duration_h].max()
    if totals.max() > 0 and drawn < _NEAR_PEAK * totals.max():
        text = _(
            "The demand peaks at {hour:g} h, with {flow:.2f} L/s, and this run reaches only "
            "{drawn:.2f} L/s."
        )
        said = text.format(hour=hours[totals.argmax()], flow=totals.max(), drawn=drawn)
        log.warn("off-peak", said, _("Set a duration of 24 h to see the peak."))


def at_hour(network: Network, hour: float, log: Log, progress: Progress = silent) -> Network:
    """The network as a single instant, finely solved: its patterns at this hour, and its tanks,
    pumps and valves as a run from the start leaves them. The log says which levels it takes."""
    options, is_later = network.options, round(3600 * hour) > 0
    moved = _followed(network) & is_later
    if moved.any() or (is_later and {"controls", "rules"} & set(network.tables)):
        network = _after_running(network, hour, log, progress)
    if (still := is_kind(network.nodes, "tank") & ~moved).any():
        text = _("Tanks at their initial level: {tanks}.")
        log.note(text.format(tanks=_depths(network, still)))
    if is_later and options.duration_h > 0:
        warn_of_shapeless(network, log)
    return _later(network, hour)


def resumed(standing: Network, hour: float) -> Network:
    """As a single instant, a network that stands as a run left it at this hour."""
    return _later(replace(standing, tables=_still_acting(standing)), hour)


def _later(network: Network, hour: float) -> Network:
    options = network.options
    return network.with_options(
        duration_h=0.0,
        pattern_start_h=options.pattern_start_h + hour,
        clock_start_h=(options.clock_start_h + hour) % 24,
        refine=True,
    )


def warn_of_shapeless(network: Network, log: Log) -> None:
    """Warn of the tanks that a run over time cannot fill or empty."""
    text = _("Its shape is not known, so its level stays where it starts.")
    cure = _("Give its diameter and its maximum depth.")
    log.each("warning", "tank-shape", network.nodes[shapeless(network.nodes)], text, cure)


def _followed(network: Network) -> Array:
    """The tanks whose level a study follows. A model of one instant may leave a tank's supply out,
    and a run would only drain that one."""
    nodes, tanks = network.nodes, movable(network.nodes)
    if network.options.duration_h > 0 or not tanks.any():
        return tanks
    supplies = is_kind(nodes, "reservoir") | demand_sign(network, -1)
    return np.asarray(tanks & joined_to(supplies, link_ends(network)))


def over_time(network: Network, hours: float) -> Network:
    """The network for a study's run of this length."""
    nodes = held(network.nodes, movable(network.nodes) & ~_followed(network))
    return replace(network, nodes=nodes).with_options(duration_h=hours, quality="none")


def _after_running(network: Network, hour: float, log: Log, progress: Progress) -> Network:
    earlier, moved = aside(log), _followed(network)
    then = run_until(over_time(network, hour), earlier, progress, is_last_told=False)
    for problem in earlier:  # under codes of their own, which keeps them off the instant's map
        text = _("On the way to {hour:g} h: {text}").format(hour=hour, text=problem.text)
        log.add(replace(problem, code=f"earlier-{problem.code}", text=text))
    levels = np.where(moved, numbers(then.nodes, "level_m"), numbers(network.nodes, "level_m"))
    nodes = network.nodes.assign(level_m=levels) if moved.any() else network.nodes
    network = replace(network, nodes=nodes, links=then.links, tables=_still_acting(network))
    text = _("Pumps and valves are as they stand at {hour:g} h of a run from the start.")
    log.note(text.format(hour=hour))
    if moved.any():
        text = _("Tanks at their level at {hour:g} h of that run: {tanks}.")
        log.note(text.format(hour=hour, tanks=_depths(network, moved)))
    return network


def _still_acting(network: Network) -> dict[str, pd.DataFrame]:
    """The tables without what has had its effect: rules, and controls on time and tank levels.
    Controls on a junction's pressure act within an instant, on a fire for one."""
    tables = {name: rows for name, rows in network.tables.items() if name != "rules"}
    if "controls" in tables:
        controls = network.table("controls")
        junctions = np.append(is_kind(network.nodes, "junction"), False)
        acts = junctions[positions(network.nodes["id"], controls["node"])]
        tables["controls"] = controls[acts & controls["trigger"].isin(("above", "below"))]
    return tables


def _depths(network: Network, tanks: Array) -> str:
    rows, text = network.nodes[tanks], _("{id} ({depth:.2f} m)")
    pairs = zip(rows["id"], numbers(rows, "level_m").tolist(), strict=True)
    return listed([text.format(id=name, depth=depth) for name, depth in pairs])


def flattened(instant: Network) -> Network:
    """An instant in which each junction has one plain demand: the one that it draws."""
    nodes, junctions = instant.nodes, is_kind(instant.nodes, "junction")
    nodes = nodes.assign(
        demand_ls=np.where(junctions, Demands(instant).at(0), np.nan),
        pattern=np.where(junctions, "", texts(nodes, "pattern")),
    )
    tables = {name: rows for name, rows in instant.tables.items() if name != "demands"}
    if (customers := instant.customers) is not None:
        factors = Factors(instant, texts(customers, "pattern", instant.options.pattern)).at(0)
        flows = numbers(customers, "demand_ls") * factors * instant.options.peak_factor
        customers = customers.assign(demand_ls=flows, pattern=None)
    flat = replace(instant, nodes=nodes, tables=tables, customers=customers)
    return as_drawn(flat.with_options(peak_factor=1.0, pattern=""))
