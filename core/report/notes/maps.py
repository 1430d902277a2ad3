"""What the notes on operations share: maps, and themes of differences."""

from dataclasses import replace

import numpy as np

from ...i18n import _
from ...network.model import Network, is_kind
from ...styles import themes
from ...styles.layers import Layer, usual_length_m
from ...styles.paring import pared
from ...styles.themes import Band
from ..note import Block
from ..picture import map_figure
from ..plots import picture

_DIVERGING = ("#b35806", "#f1a340", "#c9cdd1", "#67a9cf", "#2166ac")
"""Our choice: orange to blue through grey, which does not rest on telling red from green."""


def map_over(network: Network | None, *layers: Layer) -> list[Block]:
    """A map of some layers over the network's pipes and sources; none if nothing is drawn."""
    drawn = [replace(layer, rows=layer.rows[layer.rows.geometry.notna()]) for layer in layers]
    if network is not None:
        usual, sources = usual_length_m(network), network.nodes[~is_kind(network.nodes, "junction")]
        drawn.append(
            Layer(
                "nodes",
                sources,
                pared(themes.Theme(_("Sources"), "Point", tuple(themes.sources())), sources),
                usual,
            )
        )
        if not any(layer.name == "criticality" for layer in layers):
            quiet = themes.Theme(
                _("Network"), "LineString", (Band(_("Pipe"), "#b8c2cb", (), "solid"),)
            )
            drawn.insert(0, Layer("links", network.links.assign(diam_mm=np.nan), quiet, usual))
    return [picture(_("Map"), map_figure(drawn))] if any(len(layer.rows) for layer in drawn) else []


def diverging(
    field: str, small: float, large: float, unit: str, symbols: tuple[str, str, str]
) -> tuple[Band, ...]:
    """Five classes around zero, with the symbols of those below, near and above it."""
    below, near, above = symbols
    edges = (-np.inf, -large, -small, small, large, np.inf)
    labels = (
        _("Under {value:g} {unit}").format(value=-large, unit=unit),
        *(
            _("{low:g} to {high:g} {unit}").format(low=edges[at], high=edges[at + 1], unit=unit)
            for at in (1, 2, 3)
        ),
        _("Over {value:g} {unit}").format(value=large, unit=unit),
    )
    looks = zip(
        labels,
        _DIVERGING,
        (below, below, near, above, above),
        (4.6, 3.6, 2.4, 3.6, 4.6),
        strict=True,
    )
    return tuple(
        Band(
            label,
            colour,
            ((field, ">=", max(edges[at], -1e300)), (field, "<", min(edges[at + 1], 1e300))),
            symbol=symbol,
            size_mm=size,
        )
        for at, (label, colour, symbol, size) in enumerate(looks)
    )
