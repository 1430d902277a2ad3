"""Which of a study's demand settings a run acts on. No demand is shared out twice."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..i18n import _
from ..io.formats.files import split_source
from ..io.formats.fingerprint import file_digest
from ..io.formats.study_tables import link_to
from ..io.table import ReadOptions
from ..network.model import Network
from ..network.study import DEMAND, DEMAND_LAYERS, LayerLink, Study, Value, overlaid
from ..network.topology import drawing_nodes
from ..network.traces import demand_trace, known, with_traces
from ..problems import Log
from .sources import CountedDemand, Demand

Settings = Mapping[str, Value]
_SPREADING = ("zones", "customers")


@dataclass(frozen=True)
class DemandPlan:
    """What a run does about demand."""

    acts_on: Settings
    study: Study
    """The study of the network that comes out."""

    @property
    def counted(self) -> Settings:
        """What the nodes' demands were made with, if that was customers who can be read again."""
        applied, link = self.study.applied, self.study.applied.get("customers")
        if _spreads(self.acts_on) or not isinstance(link, LayerLink) or not is_at_hand(link):
            return {}
        names = ("customers", "customer_reach_m", "total_ls", "allowance_lpd", "allocation")
        return {name: applied[name] for name in names if name in applied}


def is_at_hand(link: LayerLink) -> bool:
    """Whether the layer that a study names can be read."""
    return bool(link.source) and Path(split_source(link.source)[0]).exists()


def shares(settings: Settings) -> bool:
    """Whether these settings change the nodes' demands."""
    return _spreads(settings) or "total_ls" in settings or "facilities" in settings


def _spreads(settings: Settings) -> bool:
    """Whether they give the nodes new demands, by area, by length or by customer."""
    is_given = not settings.keys().isdisjoint((*_SPREADING, "total_ls"))
    return settings.get("allocation") != "table" and is_given


def _adds(settings: Settings) -> bool:
    """Whether they add to the nodes' own demands, and so give more each time that they act."""
    if _spreads(settings):
        return bool(settings.get("keep_existing"))
    return "facilities" in settings


def _digests(settings: Settings) -> dict[str, Value]:
    """What the demand layers now hold, for those that are files."""
    links = ((role, settings.get(role)) for role in DEMAND_LAYERS)
    found = {
        f"{role}_digest": file_digest(link.source, role)
        for role, link in links
        if isinstance(link, LayerLink) and is_at_hand(link)
    }
    return {name: digest for name, digest in found.items() if digest}


def _edited(applied: Settings, wanted: Settings, digests: Settings) -> list[LayerLink]:
    """The demand layers that were edited after the nodes got their demands from them."""
    return [
        link
        for role in DEMAND_LAYERS
        if isinstance(link := wanted.get(role), LayerLink)
        and link == applied.get(role)
        and (name := f"{role}_digest") in digests
        and digests[name] != applied.get(name, digests[name])
    ]


def _news(applied: Settings, wanted: Settings, given: Settings) -> dict[str, Value]:
    """The settings that the nodes' demands do not reflect yet."""
    made_with = {"allowance_lpd": Demand.allowance_lpd, "keep_existing": False, **applied}
    news = {
        name: value
        for name, value in wanted.items()
        if value != made_with.get(name)
        # The nodes' demands may have been edited, so these ask for a new sharing as they are.
        or (name in given and name not in ("allowance_lpd", "keep_existing"))
    }
    if "total_ls" in wanted or wanted.keys().isdisjoint(_SPREADING):
        news.pop("allowance_lpd", None)  # it plays no part
    return news


def _again(
    applied: Settings, wanted: Settings, given: Settings, edited: list[LayerLink], log: Log
) -> tuple[dict[str, Value], bool]:
    """For nodes whose demands were shared out before: the settings to act on, and whether they
    come on top."""
    news, names = _news(applied, wanted, given), ", ".join(link.name for link in edited)
    is_mixed = _adds(applied) or bool(applied.get("added"))
    if not news.keys() - {"keep_existing"} and (not edited or is_mixed):
        log.note(_("The nodes already hold the study's demand."))
        if edited:
            text = _("{names} has changed since, and the nodes' demands do not show it.")
            log.warn("demand", text.format(names=names), _("Start again from the first layers."))
        return {}, False
    adds = news.get("keep_existing") or (given.get("keep_existing") and shares(given))
    if adds or (news.keys() == {"facilities"} and not edited) or news.get("allocation") == "table":
        if "facilities" in news and "facilities" in applied:
            text = _(
                "The nodes' demands already count facilities, and these come on top. The study "
                "names only the last layer."
            )
            log.warn("demand", text, _("Put all the facilities in one layer, and share again."))
        return news | dict(given), bool(adds) or "facilities" in applied
    acts_on = {name: value for name, value in wanted.items() if name != "keep_existing"}
    if edited:
        log.note(_("{names} has changed, so the demand is shared again.").format(names=names))
    if is_mixed and _spreads(acts_on):
        text = _("The nodes' demands held more than the study's zones, total and facilities give.")
        log.warn("demand", text, _("To keep the rest, start again from the first layers."))
    if not _spreads(acts_on) and "facilities" not in news:
        acts_on.pop("facilities", None)  # the table already counts them
    return acts_on, False


def _first(study: Study, network: Network, wanted: Settings, given: Settings, log: Log) -> Study:
    """For nodes whose demands are their own: the study, which then knows those."""
    if not _adds(wanted):
        return study
    own = demand_trace(network)
    is_told = "keep_existing" in given or "facilities" in given
    if not is_told and any(trace.kind == own.kind for trace in study.traces):
        if not known(study, own.kind, own):
            text = _(
                "The study adds demand to the nodes' own, which have changed, and now make "
                "{flow:.2f} L/s."
            )
            cure = _("If they do not hold it already, give the study's demand settings again.")
            log.warn("demand", text.format(flow=own.total), cure)
        return study
    return with_traces(study, own)


def _refuse_lost(settings: Settings, log: Log) -> None:
    for role in DEMAND_LAYERS:
        if isinstance(link := settings.get(role), LayerLink) and not is_at_hand(link):
            text = _("The study shares demand with the layer {name}, which cannot be found.")
            cure = _("Give that layer again, or forget the study's setting {name}.")
            log.error("study", text.format(name=link.name), cure.format(name=role))
            log.raise_errors()


def applied_to(network: Network, study: Study) -> Settings:
    """What the nodes' demands were made with: as their own file says, whatever was edited since;
    else as the study does, if it knows these very demands."""
    if network.study.applied or not study.traces:
        return network.study.applied
    trace = known(study, "demand", demand_trace(network))
    return trace.made_with if trace else {}


def found_beside(network: Network, settings: Mapping[str, Any]) -> dict[str, LayerLink]:
    """The customers in the network's own file, if nothing else says where the demand goes; or its
    zones, if nothing gives a demand at all."""
    beside, has_total = network.study.beside, settings.get("total_ls") is not None
    is_said = any(settings.get(name) is not None for name in (*_SPREADING, "allocation"))
    if not beside or is_said or (not has_total and drawing_nodes(network).any()):
        return {}
    roles = ("customers",) if has_total else ("customers", "zones")
    return next(({role: beside[role]} for role in roles if role in beside), {})


def plan_demand(network: Network, study: Study, given: Settings, log: Log) -> DemandPlan:
    """A run's settings over the study's, less what the nodes' demands already reflect."""
    wanted = {name: study.settings[name] for name in DEMAND if name in study.settings}
    zones = given.get("zones")
    is_new = isinstance(zones, LayerLink) and not (zones.source and zones == wanted.get("zones"))
    if is_new and "allocation" not in given and wanted.get("allocation") in ("length", "table"):
        log.note(_("Zones are given, so the study's method of allocation is set aside."))
        del wanted["allocation"]
    for role, other in (_SPREADING, _SPREADING[::-1]):
        if role in given and other in wanted.keys() - given.keys():
            log.note(
                _("The study's {name} is set aside.").format(
                    name=getattr(wanted.pop(other), "name", "")
                )
            )
            wanted.pop("allocation", None)
    if "customers" in given and "allocation" not in given:
        wanted.pop("allocation", None)
    wanted |= given
    wanted |= found_beside(network, wanted)
    beside = [link for role, link in network.study.beside.items() if role in _SPREADING]
    if beside and not any(wanted.get(role) in beside for role in _SPREADING):
        text = _("The demand does not come from {name}, as it is given otherwise.")
        log.note(text.format(name=beside[0].name))
    applied, digests = applied_to(network, study), _digests(wanted)
    if applied:
        acts_on, is_added = _again(applied, wanted, given, _edited(applied, wanted, digests), log)
    else:
        acts_on, is_added = dict(wanted), False
        study = _first(study, network, wanted, given, log)
    _refuse_lost({name: value for name, value in acts_on.items() if name not in given}, log)
    usual = study.settings.get("allowance_lpd", Demand.allowance_lpd)
    if given.get("allowance_lpd", usual) != usual and "total_ls" in wanted.keys() - given.keys():
        text = _("The per-capita demand plays no part, as the study has a total of {flow:g} L/s.")
        cure = _("To use it, forget the study's setting total_demand.")
        log.warn("demand", text.format(flow=wanted["total_ls"]), cure)
    if shares(acts_on):
        applied = wanted | digests | ({"added": True} if is_added else {})
    others = {name: value for name, value in study.settings.items() if name not in DEMAND}
    return DemandPlan(acts_on, replace(study, settings=others | wanted, applied=applied))


def demand_of(settings: Settings, reading: ReadOptions) -> Demand:
    """The demand that a study's settings describe."""
    values: dict[str, Any] = {
        name: value.source if isinstance(value, LayerLink) else value
        for name, value in settings.items()
    }
    return Demand(**values, reading=reading)


def with_counted(demand: Demand, plan: DemandPlan) -> Demand:
    """A demand that knows the customers whom the nodes already hold."""
    if not plan.counted:
        return demand
    reading = replace(demand.reading, assume=True)  # as the run that shared them out went on
    return CountedDemand(**vars(demand), counted=demand_of(plan.counted, reading))


def study_with(network: Network, demand: Demand) -> Study:
    """The study of a network once this demand, and no other, is shared out on it."""
    study, factor = network.study, network.options.peak_factor
    if demand.demand_kind is not None:
        study = overlaid(study, Study({"demand_kind": demand.demand_kind}))
    # A factor that is not the study's was set by the caller.
    may_tell = demand.zones is not None or demand.demand_kind is not None
    if may_tell and factor not in (1, study.settings.get("peak_factor")):
        study = overlaid(study, Study({"given_factor": factor}))
    stated: dict[str, Value] = {}
    for name, kind in DEMAND.items():
        value = getattr(demand, name)
        if value is None or (kind is not LayerLink and value == getattr(Demand, name)):
            continue
        if kind is LayerLink:
            is_file = isinstance(value, str | os.PathLike)
            value = link_to(os.fspath(value)) if is_file else LayerLink(name)
        stated[name] = value
    if not shares(stated):
        return study
    others = {name: value for name, value in study.settings.items() if name not in DEMAND}
    return replace(study, settings=others | stated, applied=stated | _digests(stated))
