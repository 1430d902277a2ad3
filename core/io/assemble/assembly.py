"""Merges the sheets of a network into one set of nodes and one of links, and joins them."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from ...advice import with_flag
from ...columns import Array, fresh_ids, numbers, stacked, texts, with_columns, with_shapes, without
from ...geometry import is_drawn, straight_lines
from ...i18n import _
from ...network import schema
from ...network.build.completion import SHORT_PIPE_M
from ...network.build.connect import connect
from ...network.build.devices import elevations_at, insert_devices
from ...network.build.draft import Draft
from ...network.build.hosts import choose_hosts, place_the_rest
from ...network.build.schematic import draw_the_rest
from ...network.build.sources import join_sources
from ...network.materials import usual_roughness
from ...network.model import is_kind, is_schematic, true_shapes
from ...problems import Log, Origin, listed
from ...questions import Doubt, settle
from ...units import FOOT_M
from ..recognise import units
from ..recognise.sheet import Sheet
from ..recognise.unit_guide import UnitGuide
from ..recognise.values import fold
from ..table import ReadOptions
from . import end_nodes
from .parts import tell_ids_apart
from .shapes import may_be_degrees
from .user_columns import with_user_columns
from .valves import CHECK, FITTING

_NODE_ROLES = ("nodes", "reservoirs", "tanks")


class Assembly:
    """Resolves node references first, since the units of lengths are judged by the drawing."""

    def __init__(
        self, sheets: list[Sheet], crs: pyproj.CRS | None, options: ReadOptions, log: Log
    ) -> None:
        self._options, self._log = options, log
        self._empty = gpd.GeoDataFrame(
            pd.DataFrame(columns=["id", "kind"], dtype=object), geometry=[], crs=crs
        )
        self.node_sheets = [sheet for sheet in sheets if sheet.role in _NODE_ROLES]
        self.link_sheets = [sheet for sheet in sheets if sheet.role not in _NODE_ROLES]
        self._has_nodes = any(sheet.role == "nodes" for sheet in sheets)
        for group in (self.node_sheets, self.link_sheets):
            tell_ids_apart(group, log)
        for sheet in sheets:
            if (marks := sheet.flag("schematic")) is not None:
                sheet.rows["schematic"] = marks
        self._devices = [sheet for sheet in self.link_sheets if _is_placed_by_point(sheet)]
        self._lines = [sheet for sheet in self.link_sheets if sheet not in self._devices]
        everything = np.concatenate([[], *(true_shapes(sheet.rows) for sheet in sheets)])
        self._scale_unknown = crs is None and may_be_degrees(everything)

        places = self.node_sheets + self._devices  # pipes may name a pump as if it were a node
        self._outline = self._draft([s.rows for s in places], [s.rows for s in self._lines])
        keys = end_nodes.NodeKeys(places)
        strict = self._has_nodes and not log.refused & {*_NODE_ROLES, "pumps", "valves"}
        self._ends = {
            s: end_nodes.resolve(s, keys, self._outline, strict=strict) for s in self._lines
        }

    def _draft(
        self,
        nodes: list[gpd.GeoDataFrame],
        links: list[gpd.GeoDataFrame],
        ends: Array | None = None,
    ) -> Draft:
        all_nodes, all_links = stacked([self._empty, *nodes]), stacked([self._empty, *links])
        points, lines = true_shapes(all_nodes), true_shapes(all_links)
        lines[shapely.get_dimensions(lines) != 1] = None
        if self._scale_unknown:
            points[:], lines[:] = None, None
        return Draft(
            with_shapes(with_columns(all_nodes, _drawn=all_nodes.geometry.to_numpy()), points),
            with_shapes(with_columns(all_links, _drawn=all_links.geometry.to_numpy()), lines),
            np.full((len(all_links), 2), -1) if ends is None else ends,
            self._options.tolerance_m,
            self._log,
            self._options,
        )

    def drawn_m(self, sheet: Sheet) -> Array:
        """The length of each line, or the distance between its nodes where it has none."""
        if sheet not in self._ends or self._scale_unknown:
            return np.full(len(sheet), np.nan)
        lengths = self._outline.plane.lengths(true_shapes(sheet.rows))
        xy = np.vstack([self._outline.node_xy(), [np.nan, np.nan]])[self._ends[sheet][0]]
        return np.where(np.isnan(lengths), np.linalg.norm(xy[:, 0] - xy[:, 1], axis=1), lengths)

    def joined(
        self, guide: UnitGuide, formula: str
    ) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame, list[str]]:
        """The nodes, the links, and the ids of the devices that were points."""
        node_names: dict[str, str] = {}
        link_names: dict[str, str] = {}
        nodes = [with_user_columns(sheet, "nodes", node_names) for sheet in self.node_sheets]
        links = [with_user_columns(sheet, "links", link_names) for sheet in self._lines]
        devices = stacked(
            [self._empty, *(with_user_columns(s, "links", link_names) for s in self._devices)]
        )
        ids = fresh_ids(devices["id"], (name for rows in nodes for name in rows["id"]))
        sites = devices[["id", "kind", "geometry"]].assign(id=ids, kind="junction", serves=0.0)
        ends = np.vstack([np.empty((0, 2), int), *(self._ends[s][0] for s in self._lines)])
        names = np.vstack([np.empty((0, 2), object), *(self._ends[s][1] for s in self._lines)])
        draft = self._draft([*nodes, sites], links, ends)
        hosts = choose_hosts(draft, len(sites)) if len(sites) else np.empty(0, dtype=object)
        is_fitting = texts(devices, "valve_type") == FITTING
        if is_fitting.any():
            text = _("Air valves, washouts, hydrants and meters are fittings, not links: {count}.")
            self._log.note(text.format(count=is_fitting.sum()), self._log.origins["valve"].layer)
        if not self._has_nodes and "nodes" not in self._log.refused:
            self._log.origins["junction"] = Origin(_("Created nodes"))
            _imply_nodes(draft, names)
        draft.links = with_columns(draft.links, from_node=names[:, 0], to_node=names[:, 1])
        _drop_unwanted(draft, self._options)
        _separate_parts(draft)
        if "nodes" in self._log.refused:
            return *_finished(draft), []
        connect(draft)
        self._drop_endless(draft)
        _measure(draft, self._map_unit_m(draft, guide))
        tees = np.empty(0, dtype=int)
        if not any(sheet.is_written for sheet in self.node_sheets):
            tees = join_sources(draft)
            if len(tees):
                levels = elevations_at(draft, tees, np.full(len(tees), np.nan))
                draft.nodes = with_columns(draft.nodes, elev_m=levels)
        self._report_made_nodes(draft, tees)
        is_link = ~is_fitting & self._are_there(devices)
        devices, hosts, inserted = devices[is_link], hosts[is_link], []
        if len(devices):
            inserted = insert_devices(draft, devices, place_the_rest(draft, devices, hosts))
        is_spare = draft.made | draft.nodes["id"].isin(ids).to_numpy()
        draft.keep_nodes(~is_spare | (draft.degrees() > 0))
        _as_epanet_has_them(draft, formula)
        return *_finished(draft), inserted

    def _are_there(self, devices: gpd.GeoDataFrame) -> Array:
        """Which points are on their pipe today. Without the others, the pipe is whole."""
        is_there = numbers(devices, "active", 1) != 0
        if not is_there.all():
            text = _("Planned or inactive, and so left out: {count} ({names}).")
            names = list(devices["id"][~is_there])
            self._log.note(text.format(count=len(names), names=listed(names, 3)))
        ended = is_there & is_kind(devices, "valve") & (numbers(devices, "_abandoned", 0) > 0)
        if ended.any():
            doubt = Doubt(
                code="device",
                text=_("It is abandoned or out of service, and its pipe may still carry water."),
                rows=devices[ended],
                role="valves",
                field="geometry",
                word="abandoned",
                proposed="ignore",
                proposal=_("leave it out"),
                choices=("closed",),
            )
            is_dropped = self._options.drop_abandoned
            if is_dropped or settle(doubt, self._options, self._log) == "ignore":
                is_there &= ~ended
        return np.asarray(is_there)

    def _map_unit_m(self, draft: Draft, guide: UnitGuide) -> float:
        """The size of the unit of a map that has no CRS."""
        sheet = next((sheet for sheet in self._lines if sheet.role == "pipes"), None)
        if sheet is None or draft.links.crs is not None:
            return 1.0
        if "length_m" in sheet.columns:  # the lengths that are given tell the scale
            ratios = numbers(sheet.rows, "length_m") / self.drawn_m(sheet)
            in_feet = np.abs(ratios[np.isfinite(ratios)] / FOOT_M - 1) < 0.1
            if len(in_feet):
                return FOOT_M if in_feet.mean() >= 0.5 else 1.0
        unit = units.spellings("length").get(
            fold(sheet.stated(sheet.options.units, "length_m") or "")
        )
        is_metric = (
            guide.bore != "in" and guide.level != "ft" and guide.flow not in ("gpm", "cfs", "mgd")
        )
        is_measured = np.isnan(numbers(draft.links, "length_m")) & is_drawn(draft.lines)
        if unit is None and not is_metric and is_measured.any():
            text = _("No layer states a CRS, and other units are American: the map may be in feet.")
            unit = sheet.which_unit("length_m", text, "ft")
        return units.size("length", unit or "m")

    def _drop_endless(self, draft: Draft) -> None:
        """Ask about the links that have no node at an end."""
        links = draft.links
        needs_scale = (draft.ends < 0).any(axis=1) | np.isnan(numbers(links, "length_m"))
        if self._scale_unknown and (needs_scale & is_kind(links, "pipe")).any():
            text = _("No layer states a CRS, and the coordinates could be degrees or metres.")
            self._log.error("crs", text, with_flag(_("Set the CRS, such as EPSG:4326."), "--crs"))
            self._log.refused.add("nodes")
            return
        is_loose = (draft.ends < 0).any(axis=1)
        is_named = texts(links, "from_node").any() or texts(links, "to_node").any()
        if is_kind(links, "pipe").any() and not is_named and not is_drawn(draft.lines).any():
            text = _("The pipes have neither lines nor the names of their nodes.")
            cure = _("Give a layer of lines, or name the columns of from_node and to_node.")
            cure = with_flag(cure, "--field from_node=" + _("COLUMN"))
            self._log.error("no-end", text, cure, self._log.origins["pipe"].layer)
            self._log.refused.add("pipes")
            return
        for kind in schema.LINK_KINDS:
            if (these := is_loose & is_kind(links, kind)).any():
                doubt = Doubt(
                    code="no-end",
                    text=_("It has neither a line nor a known node for one of its ends."),
                    rows=links[these],
                    role=f"{kind}s",
                    field="from_node" if (draft.ends[these, 0] < 0).any() else "to_node",
                    word="none",
                    proposed="ignore",
                    proposal=_("leave it out"),
                    cure=_("Or draw it, or name its node."),
                )
                settle(doubt, self._options, self._log)
        draft.take_links(np.flatnonzero(~is_loose))

    def _report_made_nodes(self, draft: Draft, tees: Array) -> None:
        links = draft.links
        made = np.setdiff1d(np.flatnonzero(draft.made & (draft.degrees() > 0)), tees)
        if self._has_nodes and len(made):
            slots = draft.ends.ravel()
            pipe = pd.Series(np.arange(len(slots)) // 2).groupby(slots).first()[made].to_numpy()
            self._log.each(
                "warning",
                "no-node",
                links.iloc[pipe],
                _(
                    "No node lies within {reach:g} m of one of its ends, so {node} is created "
                    "there."
                ),
                with_flag(
                    _("If it should join a node, extend it or raise the tolerance."), "--tolerance"
                ),
                reach=[draft.tolerance_m] * len(made),
                node=texts(draft.nodes, "id")[made],
            )
            self._log.created = dict(
                zip(texts(draft.nodes, "id")[made], texts(links, "id")[pipe], strict=True)
            )


def _is_placed_by_point(sheet: Sheet) -> bool:
    """Whether a layer of pumps or valves holds points that name no nodes."""
    dimensions = shapely.get_dimensions(sheet.rows.geometry.to_numpy())
    return (
        sheet.role != "pipes"
        and bool((dimensions == 0).any())
        and not end_nodes.named_ends(sheet, "from_node")
    )


def _imply_nodes(draft: Draft, names: Array) -> None:
    """Without a node layer, create the nodes that the pipes name, if the names can be trusted."""
    if not end_nodes.agree_with_drawing(names, draft.end_xy()):
        draft.log.warn(
            "references-ignored",
            _("Lines that meet name different nodes, so they are joined as drawn instead."),
            layer=draft.log.origins["pipe"].layer,
        )
        draft.ends[:], draft.named[:] = -1, False
        return
    implied = (draft.ends < 0) & pd.notna(names)
    codes, distinct = pd.factorize(names[implied])
    if len(distinct):
        rows = draft.add_nodes(np.full((len(distinct), 2), np.nan), list(distinct))
        draft.ends[implied], draft.named[implied] = rows[codes], True


def _drop_unwanted(draft: Draft, options: ReadOptions) -> None:
    for column, wanted, text in (
        ("_abandoned", options.drop_abandoned, _("Dropped, as it is abandoned.")),
        ("_service", options.drop_service_lines, _("Dropped, as it is a service line.")),
    ):
        dropped = (numbers(draft.links, column, 0) > 0) & wanted
        draft.log.each("repair", column.lstrip("_"), draft.links[dropped], text)
        draft.take_links(np.flatnonzero(~dropped))


def _separate_parts(draft: Draft) -> None:
    """Make a pipe of each part of a line whose parts do not follow one another."""
    counts = np.maximum(shapely.get_num_geometries(draft.lines), 1)
    if (counts == 1).all():
        return
    text = _("Its {count} separate parts become as many pipes.")
    draft.log.each("repair", "multipart", draft.links[counts > 1], text, count=counts[counts > 1])
    source, rank = draft.divide_links(counts)
    is_part, lines = counts[source] > 1, draft.lines.copy()
    parts = shapely.get_geometry(lines[is_part], rank[is_part])
    lengths = numbers(draft.links, "length_m")
    lengths[is_part] *= shapely.length(parts) / shapely.length(lines[is_part])
    lines[is_part] = parts
    draft.links = with_shapes(draft.links.assign(length_m=lengths), lines)
    draft.ends[is_part], draft.named[is_part] = -1, False


def _as_epanet_has_them(draft: Draft, formula: str) -> None:
    """A check valve is a short pipe. A fitting that is drawn as a line must let water pass."""
    links, types = draft.links, texts(draft.links, "valve_type")
    is_check = types == CHECK
    if not is_check.any() and not (types == FITTING).any():
        return
    for name in links["id"][is_check]:
        draft.log.strays["pipe", name] = draft.log.origin_of("valve", name)
    status = texts(links, "status")
    draft.links = with_columns(
        links,
        kind=np.where(is_check, "pipe", texts(links, "kind")),
        valve_type=np.select([is_check, types == FITTING], ["", "tcv"], types),
        status=np.where(is_check & (status != "closed"), "cv", status),
        **{
            name: np.where(is_check, value, numbers(links, name))
            for name, value in (
                ("length_m", SHORT_PIPE_M),
                ("roughness", usual_roughness(np.array([None]), formula)[0]),
                ("setting", np.nan),
                ("sides", 0.0),
            )
        },
    )


def _measure(draft: Draft, unit_m: float) -> None:
    lengths, lines = numbers(draft.links, "length_m"), draft.lines
    absent = np.isnan(lengths) & is_kind(draft.links, "pipe")
    straight = shapely.length(straight_lines(draft.at_ends(draft.node_xy())[absent]))
    measured = np.where(is_drawn(lines[absent]), draft.plane.lengths(lines[absent]), straight)
    lengths[absent] = np.where(measured > 0, measured * unit_m, np.nan)
    draft.links = with_columns(draft.links, length_m=lengths)
    if count := (measured > 0).sum():
        text = _("Lengths measured on the map, in metres: {count}.")
        if draft.links.crs is None and unit_m == 1:
            text = _("Lengths measured on the map, whose units are taken as metres: {count}.")
        draft.log.note(text.format(count=count), draft.log.origins["pipe"].layer)


def _finished(draft: Draft) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """The draft's frames with their references filled in and every feature drawn."""
    ids = draft.at_ends(texts(draft.nodes, "id"), "")
    links = with_columns(draft.links, from_node=ids[:, 0], to_node=ids[:, 1])
    frames = []
    for rows, dimension in ((draft.nodes, 0), (links, 1)):
        shapes = rows.geometry.to_numpy()
        plain = without(rows, ["_drawn"])
        if "_drawn" in rows and len(undrawn := np.flatnonzero(~is_drawn(shapes))):
            shapes, as_given = shapes.copy(), rows["_drawn"].to_numpy(object)[undrawn]
            as_given = np.where(pd.isna(as_given), np.array(None), as_given)
            fits = shapely.get_dimensions(as_given) == dimension
            shapes[undrawn[fits]] = as_given[fits]
            plain = with_shapes(plain, shapes)
        frames.append(plain)
    nodes, links = draw_the_rest(frames[0], frames[1], draft.ends)
    if count := is_schematic(nodes).sum():
        text = _("Nodes with schematic positions, which are not places on the ground: {count}.")
        draft.log.note(text.format(count=count))
    return nodes, links
