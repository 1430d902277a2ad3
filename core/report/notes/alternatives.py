"""What is shown of a comparison of scenarios."""

from dataclasses import replace

import pandas as pd

from ...design.alternatives import Alternatives
from ...i18n import N_, _
from ...styles.layers import Layer, of_scenario
from ..findings import Findings
from ..note import Block, Grid, Picture, Text, cell, written
from .fit import difference_layer
from .maps import map_over

_ROWS = (
    ("duration_h", N_("Duration (h)"), 0),
    ("peak_ls", N_("Highest total supply (L/s)"), 2),
    ("lowest_m", N_("Lowest pressure (m)"), 2),
    ("highest_m", N_("Highest pressure (m)"), 2),
    ("fastest_ms", N_("Highest velocity (m/s)"), 2),
    ("limit_min_pressure_m", N_("Minimum pressure (m)"), 1),
    ("nodes_low", N_("Junctions under it"), 0),
    ("limit_max_pressure_m", N_("Maximum pressure (m)"), 1),
    ("nodes_high", N_("Junctions over it"), 0),
    ("nodes_unsupplied", N_("Unsupplied nodes"), 0),
    ("limit_min_velocity_ms", N_("Minimum velocity (m/s)"), 2),
    ("pipes_low", N_("Pipes under it"), 0),
    ("limit_max_velocity_ms", N_("Maximum velocity (m/s)"), 2),
    ("pipes_high", N_("Pipes over it"), 0),
    ("energy_kwh", N_("Energy (kWh)"), 1),
    ("energy_cost", N_("Energy cost"), 2),
    ("laid_m", N_("Pipes to lay (m)"), 0),
    ("pipe_cost", N_("Cost of the pipes"), 0),
)
_MAPS = (
    ("nodes", "press_m", N_("Pressure (m)"), "m"),
    ("links", "veloc_ms", N_("Velocity (m/s)"), "m/s"),
)


def _table(table: pd.DataFrame) -> Grid:
    shown = [row for row in _ROWS if row[0] in table]
    rows = [
        (_(label), *(cell(round(value, decimals)) for value in table[name].astype(float)))
        for name, label, decimals in shown
    ]
    labels = [_("Scenario"), *table.index]
    return Grid(_("Scenarios compared"), labels, [None] * len(labels), rows)


def _line(name: str, row: pd.Series) -> str:
    if pd.isna(row["peak_ls"]):
        return _("{name}: it could not be solved.").format(name=name)
    text = _(
        "{name}: {low} to {high} m. Junctions out of limits or unsupplied: {nodes:.0f}. Pipes out "
        "of limits: {pipes:.0f}."
    )
    return text.format(
        name=name,
        low=written(cell(row["lowest_m"]), 2),
        high=written(cell(row["highest_m"]), 2),
        nodes=row[["nodes_low", "nodes_high", "nodes_unsupplied"]].sum(),
        pipes=row[["pipes_low", "pipes_high"]].sum(),
    )


def _layers(found: Alternatives) -> list[Layer]:
    first, layers = next(iter(found.results)), []
    for layer, field, label, unit in _MAPS:
        drawn = difference_layer(getattr(found, layer), layer, field, _(label), unit)
        title = _("{name}, change from {scenario}").format(name=_(label), scenario=first)
        layers.append(replace(drawn, theme=replace(drawn.theme, title=title)))
    return layers


def _showing(layer: Layer, name: str) -> Layer:
    """A layer of all the scenarios' differences, of which it draws one scenario's."""
    only = ("scenario", "=", name)
    bands = tuple(replace(band, where=(*band.where, only)) for band in layer.theme.bands)
    theme = replace(layer.theme, title=of_scenario(layer.theme.title, name), bands=bands)
    return replace(layer, theme=theme)


def alternatives_findings(found: Alternatives) -> Findings:
    """One table, and each scenario's maps."""
    layers, others = _layers(found), list(found.results)[1:]

    def blocks() -> list[Block]:
        text = _(
            "Over time, the maps compare each junction's lowest pressure and each pipe's highest "
            "velocity. The pipes to lay are those that the first scenario lacks, or has with "
            "another diameter or material; their cost leaves out trenches, pumps, valves and tanks."
        )
        shown: list[Block] = [_table(found.table), Text(text, "aside")]
        for name in others:
            for layer in layers:
                own = replace(layer, rows=layer.rows[layer.rows["scenario"] == name])
                title = of_scenario(layer.theme.title, name)
                maps = map_over(found.results[name].network, own)
                shown += [replace(one, title=title) for one in maps if isinstance(one, Picture)]
        return shown

    summary = [_line(name, row) for name, row in found.table.iterrows()]
    figures = {"COMPARED": len(found.results), "UNSOLVED": found.unsolved}
    drawn = {layer.name: _showing(layer, others[0]) for layer in layers}
    return Findings(summary, figures, blocks, drawn, unused=("scenarios",))
