"""Shares demand among the nodes, by the method the user chose."""

from dataclasses import replace
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..advice import with_flag
from ..columns import Array, numbers, positions, texts
from ..i18n import _
from ..io.assemble.customer_layer import read_customers
from ..io.assemble.side_layers import read_side_layer
from ..network.marks import with_marks
from ..network.model import Network, arranged, is_kind, true_shapes
from ..network.patterns import complete_patterns
from ..network.transit import Service, service
from ..problems import DataError, Log, listed
from ..progress import Progress, silent
from ..questions import Doubt, as_number, settle
from .by_pattern import loads, patterns_of
from .customers import Draws, as_layer, at_nodes, draws_of, report_far, tie
from .inflows import warn_of_inflows
from .kinds import KINDS, parts_of, tells_kind, with_added
from .length import served_lengths_m
from .peaks import peaking_once
from .placing import Placer
from .sources import METHODS, CountedDemand, Demand, replaces_own
from .zones import Amounts, has_values, zone_amounts

_NAMED = 20
"""Seguia's choice: the nodes that one line of the log names."""


class Allocator:
    """Reads and checks the demand layers when created; `allocate` then shares them out."""

    def __init__(self, network: Network, demand: Demand, log: Log) -> None:
        self._network, self._demand, self._log = network, demand, log
        self.service_areas: gpd.GeoDataFrame | None = None
        self.unallocated_ls = 0.0
        self._kinds: dict[str, Array] = {}
        """By node, the flows from the zones that tell their kind."""
        self._loads: list[pd.DataFrame] = []
        self._tied: gpd.GeoDataFrame | None = None
        self._zones, self._facilities, self._barriers = (
            None
            if source is None
            else read_side_layer(source, role, network.nodes, demand.reading, log)
            for role, source in (
                ("zones", demand.zones),
                ("facilities", demand.facilities),
                ("barriers", demand.barriers if demand.method == "bisector" else None),
            )
        )
        if self._facilities is not None:
            self._facilities = self._with_patterns(self._facilities, "facilities")
        self._customers, self._draws = self._read_customers()
        self._counted = _counted_customers(network, demand)
        self._check()

    def _with_patterns(self, rows: gpd.GeoDataFrame, role: str) -> gpd.GeoDataFrame:
        names = patterns_of(rows, role, self._network, self._demand.reading, self._log)
        return rows.assign(pattern=names)

    def _read_customers(self) -> tuple[gpd.GeoDataFrame | None, Draws | None]:
        demand, has_total = self._demand, self._demand.total_ls is not None
        if demand.method != "customers" or demand.customers is None:
            return None, None
        rows = read_customers(
            demand.customers, self._network, demand.reading, self._log, has_total=has_total
        )
        if rows is None:
            return None, None
        draws = draws_of(rows, demand.allowance_lpd, demand.total_ls, demand.reading, self._log)
        return self._with_patterns(rows, "customers"), draws

    def _check(self) -> None:
        demand, log = self._demand, self._log
        for name, is_valid in (
            ("allocation", demand.method in METHODS),
            ("demand_kind", demand.demand_kind in (None, *KINDS)),
            ("total_ls", demand.total_ls is None or 0 <= demand.total_ls < np.inf),
            ("customer_reach_m", 0 < demand.customer_reach_m < np.inf),
            ("allowance_lpd", 0 < demand.allowance_lpd < np.inf),
        ):
            if not is_valid:
                text = _("The option {name} cannot be {value}.")
                log.error(
                    "option", text.format(name=name, value=getattr(demand, name)), _("Correct it.")
                )
        for name, is_unused in (
            (_("customers"), demand.customers is not None and demand.method != "customers"),
            (_("barriers"), demand.barriers is not None and demand.method != "bisector"),
            (_("zones"), demand.zones is not None and demand.method == "customers"),
        ):
            if is_unused:
                log.warn(
                    "ignored", _("This allocation does not use the {layer}.").format(layer=name)
                )
        if demand.method == "customers":
            if demand.customers is None:
                log.error("no-demand", _("There is no demand to allocate."), _("Give customers."))
        elif demand.method == "table" and demand.zones is not None:
            log.warn("ignored", _("The zones are not used, as the demands come from the table."))
        elif demand.method != "table" and demand.total_ls is None:
            if demand.zones is None:
                log.error(
                    "no-demand",
                    _("There is no demand to allocate."),
                    _("Give zones, or a total demand."),
                )
            elif self._zones is not None and not has_values(self._zones):
                log.error(
                    "no-demand",
                    _("No column gives a demand, a population or a density."),
                    with_flag(
                        _("Give a total demand, or name the column in the field mapping."),
                        "--field zones.population=" + _("COLUMN"),
                    ),
                    log.origins["zones"].layer,
                )
        if self._facilities is not None:
            empty = self._facilities[np.isnan(numbers(self._facilities, "demand_ls"))]
            if len(empty):
                doubt = Doubt(
                    code="missing-value",
                    text=_("It has no demand."),
                    rows=empty,
                    role="facilities",
                    field="demand_ls",
                    proposed="0",
                    proposal=_("none"),
                    number="L/s",
                    is_assumable=len(empty) < len(self._facilities),
                )
                flow = as_number(settle(doubt, demand.reading, log))
                self._facilities["demand_ls"] = numbers(self._facilities, "demand_ls", flow)
        if demand.method == "bisector" or demand.facilities is not None:
            nodes = self._network.nodes
            log.each(
                "error",
                "schematic",
                nodes[self._serving & shapely.is_missing(true_shapes(nodes))],
                _("Its position is only schematic, so no ground can be given to it."),
                _("Give it true coordinates, or allocate by length."),
            )

    @cached_property
    def _service(self) -> Service:
        return service(self._network)

    @property
    def _serving(self) -> Array:
        return self._service.takes

    def _report_service(self, shared_ls: Array) -> None:
        ids = texts(self._network.nodes, "id")
        if len(names := ids[self._service.left_out]):
            text = _(
                "No demand is allocated to the suction, delivery and rising-main nodes: {names}. "
                "If one has customers, set its serves field to 1, or the sides field of its pipe "
                "to 1 or 2."
            )
            self._log.note(text.format(names=listed(names, _NAMED)))
        doubtful = self._service.doubtful & (shared_ls > 0)
        if doubtful.any():
            text = _(
                "{flow:.2f} L/s goes to nodes that may be at a pump or on a main, with no "
                "customers: {names}."
            )
            self._log.warn(
                "transit",
                text.format(flow=shared_ls[doubtful].sum(), names=listed(ids[doubtful], _NAMED)),
                _("Set their serves field to 0 if they have none, else to 1."),
            )

    def allocate(self, progress: Progress) -> Network:
        """The network with its new demands, to which no peak is applied twice."""
        shared = self._shared(progress)
        if shared.tables.get("demands") is not self._network.tables.get("demands"):
            shared = complete_patterns(shared, self._log)
        shared = with_marks(peaking_once(shared, self._log), self._log)
        warn_of_inflows(self._network, shared, self._log)
        return shared

    def _shared(self, progress: Progress) -> Network:
        network, demand = self._network, self._demand
        if demand.method == "table" and demand.total_ls is None and self._facilities is None:
            return network if self._counted is None else replace(network, customers=self._counted)
        self._placer = Placer(network, self._serving, self._log)
        nodes, extra = network.nodes, network.table("demands")
        own, rows = numbers(nodes, "demand_ls", 0), positions(nodes["id"], extra["node"])
        further = np.bincount(rows[rows >= 0], extra["demand_ls"][rows >= 0], minlength=len(own))
        columns, customers = {}, network.customers if self._counted is None else self._counted
        if demand.method == "table":
            kept = self._scaling(own.sum() + extra["demand_ls"].sum())
        else:
            columns, kept = self._by_method(progress), 1.0 if demand.keep_existing else 0.0
            nodes = nodes.drop(columns=["area_ha", "population"], errors="ignore")
            if not demand.keep_existing and (own.any() or len(extra)):
                self._log.note(_("The nodes' own demands are replaced."))
        if customers is not None:
            customers = customers.assign(demand_ls=customers["demand_ls"] * kept) if kept else None
        at_facilities = self._of_facilities()
        at_points = pd.concat([*self._loads, at_facilities], ignore_index=True).fillna(0.0)
        plain, timed = at_points[at_points["pattern"] == ""], at_points[at_points["pattern"] != ""]
        shared = columns.get("demand_ls", 0.0)
        whole = shared + self._by_node(at_points)
        if demand.method in ("bisector", "length") or self._facilities is not None:
            self._report_service(shared + self._by_node(at_facilities))
        columns["demand_ls"] = shared + own * kept + self._by_node(plain)
        point_ls = self._by_node(at_facilities)
        point_ls += (own + further) * kept * numbers(nodes, "point_pct", 0) / 100
        nodes, junctions = (
            nodes.drop(columns="point_pct", errors="ignore"),
            is_kind(nodes, "junction"),
        )
        nodes = nodes.assign(**{k: np.where(junctions, v, np.nan) for k, v in columns.items()})
        if point_ls.any():
            whole += (own + further) * kept
            nodes = nodes.assign(point_pct=100 * point_ls / np.where(whole > 0, whole, np.nan))
        if self.service_areas is not None:
            areas = self.service_areas.assign(**{name: nodes[name] for name in ("id", *columns)})
            self.service_areas = arranged(areas[areas.geometry.notna()], "service_areas")
        self.unallocated_ls += self._placer.unplaced_ls
        earlier = extra[:0] if replaces_own(demand) else extra
        allocated = replace(
            network,
            nodes=arranged(nodes, "nodes"),
            tables=self._tables(earlier.assign(demand_ls=earlier["demand_ls"] * kept), timed),
            customers=customers if self._tied is None else self._tied,
        )
        if "people" in at_points and at_points["people"].any():
            of_rows = [self._by_node(plain, "people"), np.zeros(len(earlier)), timed["people"]]
            self._kinds = {"people": np.concatenate(of_rows)}
        if not self._kinds and not tells_kind(network):
            return allocated
        # Demands that are replaced, or scaled to a total, are no longer what they were.
        is_kept = demand.total_ls is None if demand.method == "table" else demand.keep_existing
        before = replace(network, tables=self._tables(extra, timed.assign(demand_ls=0.0)))
        return with_added(allocated, parts_of(before) if is_kept else None, self._kinds)

    def _by_node(self, loaded: pd.DataFrame, name: str = "demand_ls") -> Array:
        rows, amounts = loaded["row"].to_numpy(int), loaded[name].to_numpy(float)
        return np.bincount(rows, amounts, minlength=len(self._network.nodes)).astype(float)

    def _tables(self, earlier: pd.DataFrame, timed: pd.DataFrame) -> dict[str, pd.DataFrame]:
        """The small tables, with these further demands: the earlier ones, then the new."""
        tables = {name: rows for name, rows in self._network.tables.items() if name != "demands"}
        ids = texts(self._network.nodes, "id")[timed["row"].to_numpy(int)]
        added = timed[["demand_ls", "pattern"]].assign(node=ids)[["node", "demand_ls", "pattern"]]
        if further := [rows for rows in (earlier, added) if len(rows)]:
            tables["demands"] = pd.concat(further, ignore_index=True)
        return tables

    def _by_method(self, progress: Progress) -> dict[str, Array]:
        if self._demand.method == "length":
            return self._by_length()
        if self._demand.method == "customers":
            return self._by_customers()
        cells = self._placer.cells(self._zones, self._barriers, self._zone_amounts, progress)
        self.service_areas, self._kinds = cells.outlines, cells.kinds
        return cells.columns

    def _scaling(self, present_ls: float) -> float:
        total = self._demand.total_ls
        if total is None:
            return 1.0
        if present_ls <= 0:
            self._leave(total, _("nothing gives its proportions"))
            return 0.0
        return total / present_ls

    def _leave(self, amount_ls: float, reason: str) -> None:
        if amount_ls:
            self.unallocated_ls += amount_ls
            text = _("{flow:g} L/s goes to no node: {reason}.").format(
                flow=amount_ls, reason=reason
            )
            self._log.warn("unallocated", text)

    def _zone_amounts(self, zones: gpd.GeoDataFrame, area_m2: Array) -> Amounts:
        demand = self._demand
        amounts = zone_amounts(zones, area_m2, demand.allowance_lpd, demand.total_ls, self._log)
        return replace(amounts, flows_ls=amounts.flows_ls * self._scaling(amounts.flows_ls.sum()))

    def _by_length(self) -> dict[str, Array]:
        total, people, kinds = self._demand.total_ls or 0.0, 0.0, {}
        if self._zones is not None:
            area_m2 = np.nan_to_num(shapely.area(self._placer.plane.shapes(self._zones.geometry)))
            amounts = self._zone_amounts(self._zones, area_m2)
            total, people, kinds = amounts.flows_ls.sum(), np.nansum(amounts.people), amounts.kinds
        lengths = served_lengths_m(self._network, self._serving)
        if not lengths.any():
            self._leave(total, _("no pipe serves anyone"))
            return {"demand_ls": lengths}
        text = _("Demand allocated by length: {flow:.6g} L/s per km, over {length:.0f} m.")
        self._log.note(text.format(flow=1000 * total / lengths.sum(), length=lengths.sum()))
        shares = lengths / lengths.sum()
        self._kinds = {name: flows.sum() * shares for name, flows in kinds.items()}
        return {"demand_ls": total * shares} | ({"population": people * shares} if people else {})

    def _by_customers(self) -> dict[str, Array]:
        """Fill `_loads`; the nodes' columns get only the people."""
        rows, draws, demand = self._customers, self._draws, self._demand
        if rows is None or draws is None:
            return {}
        network, reach_m = self._network, demand.customer_reach_m
        tied = tie(network, rows, reach_m)
        report_far(tied, reach_m, self._log)
        self._log.raise_errors()
        is_near, flows = tied["pipe"].notna().to_numpy(), draws.flows_ls
        if demand.total_ls is None:
            self.unallocated_ls += flows[~is_near].sum()
        else:
            flows = np.where(is_near, flows * self._scaling(flows[is_near].sum()), 0.0)
        self._tied = as_layer(tied, flows, draws.people)
        found = at_nodes(replace(network, customers=self._tied), draws.is_average)
        self._loads.append(found[found["demand_ls"] != 0])
        text = _("Demand allocated from {count} customers, to {pipes} pipes.")
        self._log.note(text.format(count=is_near.sum(), pipes=tied["pipe"].nunique()))
        if np.isnan(draws.people).all():
            return {}
        return {"population": self._by_node(found, "population")}

    def _of_facilities(self) -> pd.DataFrame:
        rows = self._facilities
        if rows is None:
            return loads(np.empty(0, int), np.empty(0), np.empty(0, object))
        nodes = self._placer.nodes_of(rows)
        placed = nodes >= 0
        return loads(
            nodes[placed], numbers(rows, "demand_ls")[placed], texts(rows, "pattern")[placed]
        )


def _counted_customers(network: Network, demand: Demand) -> gpd.GeoDataFrame | None:
    """The customers whom the nodes' demands already hold, tied to their pipes again."""
    if not isinstance(demand, CountedDemand) or network.customers is not None:
        return None
    try:
        return Allocator(network, demand.counted, Log()).allocate(silent).customers
    except DataError:
        return None
