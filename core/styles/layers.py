"""The layers that a job hands to the user, each with its theme."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from textwrap import shorten

import geopandas as gpd
import numpy as np
import pandas as pd

from ..columns import stacked
from ..geometry import Plane, middles, points_at
from ..hydraulics.alarm import Alarm
from ..hydraulics.solution import Solution, link_theme_of, simulation_of
from ..i18n import _, format_number
from ..network import schema
from ..network.activity import whole_layer
from ..network.marks import is_draft
from ..network.model import Network, blank, is_kind, is_schematic
from ..network.scenarios import Change
from ..network.tool_schema import TOOL_LAYERS
from ..problems import Problem
from ..questions import as_number, assumptions_in, by_feature
from . import themes
from .forms import form
from .paring import has_many_valves, pared
from .qml import Clock, style
from .value_themes import link_theme

_LABEL_LETTERS = 36
"""Seguia's choice: a longer line in a label would cover its neighbours."""


@dataclass(frozen=True, eq=False)
class Layer:
    """Rows, and how to draw them."""

    name: str
    """Its name in the schema and in a GeoPackage."""
    rows: gpd.GeoDataFrame
    theme: themes.Theme
    usual_length_m: float
    clock: Clock | None = None

    @property
    def geometry(self) -> str:
        """The type of its geometries."""
        return self.theme.geometry

    @cached_property
    def qml(self) -> str:
        """Its QGIS style."""
        columns = [name for name in self.rows if name != "geometry"]
        fields = (schema.LAYERS | TOOL_LAYERS)[self.name] | schema.ASSETS
        forms, has_crs = form(fields, columns), self.rows.crs is not None
        return style(self.theme, self.usual_length_m, self.clock, forms, has_crs=has_crs)


def usual_length_m(network: Network) -> float:
    """The median drawn length of the pipes, from a sample."""
    lines = network.links.geometry.to_numpy()[is_kind(network.links, "pipe")]
    lines = lines[:: max(len(lines) // 1000, 1)]
    lengths = Plane(network.links.crs, lines).lengths(lines)
    return float(np.median(lengths[lengths > 0])) if (lengths > 0).any() else 100.0


def clock_for(solution: Solution) -> Clock | None:
    """The reported times of a run over time."""
    run, options = simulation_of(solution), solution.network.options
    if run is None or options.duration_h <= 0:
        return None
    start_s = options.clock_start_h * 3600 + float(run.times_s[0])
    return Clock(start_s, round(options.report_step_h * 3600), len(run.times_s))


def layers_of(solution: Solution) -> dict[str, Layer]:
    """The layers of a network, the topmost first. If it was judged, it is drawn by its results."""
    network, limits, problems = solution.network, solution.limits, solution.problems
    areas, usual, clock = solution.service_areas, usual_length_m(network), clock_for(solution)
    drawn = (themes.plain_nodes(), themes.plain_links())
    if has_many_valves(network.links):
        drawn = (drawn[0], themes.with_quiet_valves(drawn[1], closed=("status", "closed")))
    if limits:
        drawn = (
            pared(themes.pressure(limits), network.nodes),
            link_theme(link_theme_of(solution), network, limits),
        )
    layers = {}
    if alarms_in(problems):
        layers["warnings"] = alarm_layer(problems, network)
    if assumed := assumptions_in(problems):
        layers["assumptions"] = assumption_layer(assumed, network)
    for name, plain in zip(("nodes", "links"), drawn, strict=True):
        rows = whole_layer(network, name)
        theme = plain if rows is getattr(network, name) else themes.with_inactive(plain)
        title = title_for(network, theme.title)
        if len(rows) and is_schematic(rows).all():
            title = _("{title}, schematic").format(title=title)
        layers[name] = Layer(name, rows, replace(theme, title=title), usual, clock)
    if network.customers is not None:
        theme = themes.customers(limits if "press_m" in network.customers else None)
        theme = replace(theme, title=title_for(network, theme.title))
        layers["customers"] = Layer("customers", network.customers, theme, usual / 4)
    if areas is not None:
        layers["service_areas"] = Layer("service_areas", areas, themes.service_areas(), usual)
    if repairs := [problem for problem in problems if problem.severity == "repair"]:
        layers["repairs"] = problem_layer("repairs", repairs, network)
    return layers


def plain_style(name: str, columns: Sequence[str], usual_m: float, *, has_crs: bool) -> str:
    """The style of stored "nodes" or "links" that are to be edited, whatever results they hold."""
    theme = themes.plain_nodes() if name == "nodes" else themes.plain_links()
    theme = themes.with_inactive(theme) if "active" in columns else theme
    forms = form(schema.LAYERS[name] | schema.ASSETS, columns)
    return style(theme, usual_m, None, forms, has_crs=has_crs)


def change_layer(network: Network, changes: Sequence[Change]) -> Layer | None:
    """A ring around each feature that a scenario changes, with what it changes."""
    frames = []
    for name, fields in (("nodes", schema.NODES), ("links", schema.LINKS)):
        said = defaultdict(list)
        for change in (one for one in changes if one.layer == name):
            said[change.id].append(change_in_words(change, fields))
        rows = whole_layer(network, name) if said else getattr(network, name).iloc[:0]
        rows = rows[rows["id"].isin(said)]
        columns = {"id": rows["id"].to_numpy(object), "kind": rows["kind"].to_numpy(object)}
        columns["change"] = np.array(["\n".join(said[one]) for one in rows["id"]], dtype=object)
        places = points_at(middles(rows.geometry.to_numpy()))
        frames.append(gpd.GeoDataFrame(columns, geometry=places, crs=rows.crs))
    rows = stacked(frames)
    theme = themes.changes(len(rows))
    return Layer("changes", rows, theme, 4 * usual_length_m(network)) if len(rows) else None


def change_in_words(change: Change, fields: Mapping[str, schema.Field]) -> str:
    """A change's field and value."""
    label = _(fields[change.field].label) if change.field in fields else change.field
    value = _(schema.WORDS[change.value]) if change.value in schema.WORDS else change.value
    if change.field in fields and fields[change.field].type == "flag":
        value = {"0": _("No"), "1": _("Yes")}.get(value, value)
    elif not np.isnan(number := as_number(value)) and change.field in fields:
        value = format_number(number)
    return _("{place}: {message}").format(place=label, message=value or _("none"))


def no_customers(network: Network) -> Layer:
    """The empty layer of a network whose demand does not come from customers."""
    columns = {name: blank(field, 0) for name, field in schema.CUSTOMERS.items()}
    rows = gpd.GeoDataFrame(columns, geometry=[], crs=network.nodes.crs)
    return Layer("customers", rows, themes.customers(None), usual_length_m(network))


def title_for(network: Network, title: str) -> str:
    """A title, which names the network's scenario, and says so if it is a draft."""
    title = of_scenario(title, network.study.scenario)
    return as_draft(title) if is_draft(network) else title


def of_scenario(title: str, scenario: str) -> str:
    """The title of something that was made in a scenario, if it was."""
    return f"{title} [{scenario}]" if scenario else title


def as_draft(title: str) -> str:
    """The title of something that rests on assumed values."""
    return _("{title}, draft").format(title=title)


def assumption_layer(problems: Iterable[Problem], network: Network) -> Layer:
    """Every assumption, at each feature that it was made for."""
    layer = problem_layer("assumptions", assumptions_in(problems), network)
    return replace(layer, theme=themes.assumptions())


def alarms_in(problems: Iterable[Problem]) -> list[Alarm]:
    """The warnings of the hydraulics that are ringed on a map."""
    return [one for one in problems if isinstance(one, Alarm) and one.code in themes.ALARMS]


def alarm_layer(problems: Iterable[Problem], network: Network) -> Layer:
    """Those warnings as points, which keep their size and their label from afar."""
    alarms = alarms_in(problems)
    layer, labels = problem_layer("warnings", alarms, network), []
    for alarm in alarms:
        when = shorten(alarm.when, _LABEL_LETTERS, placeholder="…")
        labels.append(f"{alarm.feature}\n{_(themes.ALARMS[alarm.code][0])}\n{when}".strip())
    layer.rows.insert(len(schema.PROBLEMS), "label", pd.Series(labels, dtype=object))
    theme = themes.alarms([alarm.code for alarm in alarms])
    return replace(layer, theme=theme, usual_length_m=1000 * layer.usual_length_m)


def problem_layer(name: str, problems: Sequence[Problem], network: Network) -> Layer:
    """Problems or repairs as points. One about a whole layer has no geometry."""
    problems = list(by_feature(problems))
    values = [(p.severity, p.code, p.layer, p.feature, p.field, p.text, p.cure) for p in problems]
    xy = np.array([p.point or (np.nan, np.nan) for p in problems], dtype=float).reshape(-1, 2)
    table = pd.DataFrame(values, columns=list(schema.PROBLEMS), dtype=object)
    rows = gpd.GeoDataFrame(table, geometry=points_at(xy), crs=network.nodes.crs)
    theme = themes.problems(_("Repairs") if name == "repairs" else _("Problems"))
    return Layer(name, rows, theme, usual_length_m(network) / 2)
