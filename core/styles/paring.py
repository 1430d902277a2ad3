"""Leaves out of a legend what a layer does not hold, or holds too much of."""

from dataclasses import replace

import geopandas as gpd

from ..columns import is_one_of
from ..network import schema
from . import themes

_MOST_BADGES = 30
"""Seguia's choice: the symbols of more isolation valves than this would hide the network."""


def has_many_valves(rows: gpd.GeoDataFrame) -> bool:
    """Whether the isolation valves are too many for each to have its symbol."""
    return bool(is_one_of(rows, "valve_type", "tcv").sum() > _MOST_BADGES)


def pared(theme: themes.Theme, rows: gpd.GeoDataFrame) -> themes.Theme:
    """A theme without the kinds of feature that a result lacks."""
    absent = {("kind", "=", kind) for kind in schema.NODE_KINDS + schema.LINK_KINDS}
    absent -= {("kind", "=", kind) for kind in rows["kind"].unique()}
    if "verdict" in rows and not is_one_of(rows, "verdict", "warning").any():
        absent.add(themes.WARNED)
    theme = replace(theme, bands=tuple(b for b in theme.bands if absent.isdisjoint(b.where)))
    if has_many_valves(rows):
        return themes.with_quiet_valves(theme)
    return theme
