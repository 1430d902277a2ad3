"""Reads an INP file as a `Network`. The engine never sees the user's file."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ....columns import Array, positions
from ....geometry import points_at
from ....i18n import _
from ....network import schema
from ....network.build.schematic import draw_the_rest
from ....network.model import Network, arranged, link_ends
from ....network.options import Options
from ....problems import Log, Origin, refusal
from ...table import ReadOptions, check_size
from ..files import check_network_file, unreadable
from ..spreadsheet import decode
from .controls import Controls
from .elements import Elements, Row
from .scale import curve_kinds, scaled
from .settings import Settings
from .syntax import Document, number


def read_inp(path: Path, options: ReadOptions, log: Log) -> Network:
    """The network of an INP file. Raises `DataError` with every faulty line."""
    check_network_file(path)
    try:
        data = path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from error
    return parse_inp(decode(data, options.encoding, path.name, log), path.name, options, log)


def parse_inp(text: str, name: str, options: ReadOptions, log: Log) -> Network:
    """The network of an INP file's text."""
    document = Document(text, name, log)
    check_size(name, max(map(len, document.sections.values()), default=0))
    settings = Settings(document)
    elements = Elements(document, settings)
    controls = Controls(document, elements)
    values = settings.values
    if settings.trace and values["trace_node"] not in elements.nodes:
        document.fail(
            settings.trace, _("There is no node {name}.").format(name=values["trace_node"])
        )
    log.raise_errors()
    if not elements.links:
        text = _("The file holds no network.")
        raise refusal(
            "empty", text, _("In EPANET, use File, Export, Network to write an INP."), name
        )
    if values["pattern"] not in elements.patterns:
        values["pattern"] = ""
    if options.headloss not in (None, values.get("headloss", Options.headloss)):
        text = _("The file's roughness values are for another head-loss formula.")
        raise refusal("which-formula", text, _("Leave the formula to the file."), name)

    if any(node.get("emitter") for node in elements.nodes.values()):
        settings.warn_of_emitters()
    small = {
        "patterns": [row for rows in elements.patterns.values() for row in rows],
        "curves": [row for rows in elements.curves.values() for row in rows],
        "demands": elements.demands,
        "controls": controls.controls,
        "rules": controls.rules,
        "labels": _labels(document, elements),
    }
    network = Network(
        _layer(list(elements.nodes.values()), options),
        _layer(list(elements.links.values()), options),
        {key: pd.DataFrame(rows) for key, rows in small.items() if rows},
        Options(**values),
    )
    if elements.curves:
        network.tables["curves"]["kind"] = curve_kinds(network)
    network = _drawn(scaled(network, settings.scale), document)
    for kind in schema.NODE_KINDS + schema.LINK_KINDS:
        log.origins[kind] = Origin(name)
    log.note(_("Flows in {unit}, converted to L/s.").format(unit=values["inp_units"]), name)
    return network


def _layer(rows: list[Row], options: ReadOptions) -> gpd.GeoDataFrame:
    table = pd.DataFrame(rows).dropna(axis=1, how="all")
    return gpd.GeoDataFrame(table, geometry=[None] * len(table), crs=options.crs)


def _coordinates(document: Document, section: str) -> tuple[list[str], Array]:
    """Ids and coordinates. Like EPANET's editor, this passes over the lines it cannot use."""
    found = [
        (line.words[0], number(line.optional(1)), number(line.optional(2)))
        for line in document.sections[section]
    ]
    usable = [(name, x, y) for name, x, y in found if x is not None and y is not None]
    usable = [row for row in usable if max(abs(row[1]), abs(row[2])) < 1e12]
    return [row[0] for row in usable], np.array([row[1:] for row in usable]).reshape(-1, 2)


def _drawn(network: Network, document: Document) -> Network:
    names, found = _coordinates(document, "coordinates")
    xy = np.vstack([found[::-1], [np.nan, np.nan]])[positions(names[::-1], network.nodes["id"])]
    ends = link_ends(network)
    nodes = network.nodes.set_geometry(gpd.GeoSeries(points_at(xy), crs=network.nodes.crs))
    nodes, links = draw_the_rest(nodes, network.links, ends)
    if "schematic" in nodes:
        text = _("Nodes with schematic positions, which are not places on the ground: {count}.")
        document.log.note(text.format(count=nodes["schematic"].sum()))

    bends: dict[int, list[Array]] = defaultdict(list)
    names, found = _coordinates(document, "vertices")
    for row, vertex in zip(positions(links["id"], names), found, strict=True):
        bends[row].append(vertex)
    bends.pop(-1, None)
    lines = links.geometry.to_numpy().copy()
    for row, vertices in bends.items():
        start, end = shapely.get_coordinates(lines[row])
        lines[row] = shapely.linestrings([start, *vertices, end])
    links = links.set_geometry(gpd.GeoSeries(lines, crs=links.crs))
    return replace(network, nodes=arranged(nodes, "nodes"), links=arranged(links, "links"))


def _labels(document: Document, elements: Elements) -> list[Row]:
    return [
        {
            "x": number(line.words[0]),
            "y": number(line.words[1]),
            "text": line.words[2],
            "node": line.optional(3) if line.optional(3) in elements.nodes else None,
        }
        for line in document.sections["labels"]
        if len(line.words) > 2 and None not in map(number, line.words[:2])
    ]
