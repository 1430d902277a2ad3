"""A job that reads the study, and knows the study that it leaves."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from ...core.demand.kinds import kind_traces, recognised, tells_kind
from ...core.demand.settings import applied_to, is_at_hand, plan_demand, shares, with_counted
from ...core.demand.sources import Demand, replaces_own
from ...core.hydraulics.criteria import common_limits, own_needs_m, with_needs
from ...core.hydraulics.results import Limits
from ...core.i18n import _
from ...core.io.answers import StudiedOptions, heard, studied
from ...core.io.formats.study_file import has_options, is_there, lacks_options, update_study
from ...core.network.model import Network
from ...core.network.scenarios import Scenarios, changes_of, name_of
from ...core.network.settings import studied_options, with_settings
from ...core.network.study import (
    CRITERIA,
    DEMAND,
    OPTIONS,
    PEAK,
    KeptNote,
    LayerLink,
    Study,
    Trace,
    Value,
    overlaid,
)
from ...core.network.traces import demand_trace, with_traces
from ...core.problems import Log
from ...core.progress import Progress
from . import recall
from .checks import UNSAVED, Spelling
from .declaration import FORGET, Parameter, Tool
from .in_scenario import scenario_settings, setting_of
from .job import Job

_Value = TypeVar("_Value")


class StudyJob(Job):
    """`given` holds, by key, only what the user gave."""

    def __init__(
        self, tool: Tool, given: dict[str, Any], spelling: Spelling, log: Log, progress: Progress
    ) -> None:
        self.tool, self._asked, self._spelling = tool, given, spelling
        self._forgotten = recall.forgotten_names(given.get("forget"), spelling(FORGET), log)
        found = recall.found_study(given, log)
        if "all" in self._forgotten:
            self._forgotten |= set(found.settings)
        self._found = recall.without(found, self._forgotten)
        self._of_base = self._found, set(self._forgotten), set(recall.told_settings(tool, given))
        self.scenario = name_of(found.scenarios, given.get("scenario"))
        self._changes = changes_of(found.scenarios, self.scenario)
        self._given = given = self._with_scenario(given, log)
        self._told = recall.told_settings(tool, given)
        self._notes: dict[str, KeptNote] = {}
        self._applied: dict[str, Value] = {}
        self._traces: list[Trace] = []
        self.held: dict[str, Value] = {}
        """The demand settings that the nodes reflect, if the run shares none."""
        self.last_read: Network | None = None
        super().__init__(recall.settled(tool, given, self._with_told(), log), log, progress)

    def _with_scenario(self, given: dict[str, Any], log: Log) -> dict[str, Any]:
        """The scenario's settings count as given, unless the run gives its own."""
        if not self.scenario:
            return given
        text = _("Scenario: {name}. Changes, with those that it inherits: {count}.")
        log.note(text.format(name=self.scenario, count=len(self._changes)))
        settings = scenario_settings(self._changes, log)
        stated = {key: value for key, value in settings.items() if value is not None}
        self._found = overlaid(
            recall.without(self._found, settings.keys() - stated.keys()),
            Study({k: v for k, v in stated.items() if k not in self.tool.keys}),
        )
        if "peak_factor" in stated.keys() - self.tool.keys:
            self._found = overlaid(self._found, Study({"given_factor": stated["peak_factor"]}))
        taken = {k: v for k, v in stated.items() if k in self.tool.keys and given.get(k) is None}
        if given.get("min_pressure_m") is not None:
            taken.pop("storeys", None)
        return given | {key: recall.as_value(value) for key, value in taken.items()}

    def in_scenario(self, name: str, log: Log, progress: Progress) -> "StudyJob":
        """The same job in another scenario."""
        return StudyJob(self.tool, self._asked | {"scenario": name}, self._spelling, log, progress)

    @property
    def scenarios(self) -> Scenarios:
        """All those of the study."""
        return self._found.scenarios

    def value(self, parameter: Parameter[_Value]) -> _Value:
        """A parameter's value in this run."""
        return self._values[parameter.key]

    def _with_told(self) -> Study:
        return overlaid(self._found, Study(self._told))

    @property
    def criteria(self) -> dict[str, Value]:
        """The design criteria that the run or its study sets."""
        return {k: v for k, v in self._with_told().settings.items() if k in CRITERIA}

    def pass_on(self, **criteria: Value) -> None:
        """Put into the study some criteria that the run worked to, though it was not given them."""
        self._told |= criteria

    def keep_note(self, note: KeptNote) -> None:
        """Put the tool's note into the study."""
        self._notes[self.tool.id] = note

    @cached_property
    def options(self) -> StudiedOptions:
        """How the layers are read: as the run says, else as the study does."""
        options = studied(self._found.answers, **self._stated(self._given))
        hours = self._given.get("duration_h") or self._found.settings.get("duration_h")
        return replace(
            options,
            is_timed=bool(hours),
            sets_ground=not self.fills_ground,
            changes=tuple(one for one in self._changes if not setting_of(one)),
            unsaved=self._given.get(UNSAVED) or {},
        )

    def leave_traces(self, network: Network, *more: Trace) -> None:
        """Let the study know the network that the run writes, in whatever format it comes back."""
        shared = [demand_trace(network, self._applied)] if self._applied else []
        self._traces += [*shared, *kind_traces(network), *more]

    def _news(self) -> Study:
        """All that this run adds to its study."""
        answers = {}
        if any(one.stored for one in self.tool.inputs if one.key == "mapping"):
            catalogue = self._given.get("pipe_catalogue")
            links = {"pipe_catalogue": catalogue.link} if catalogue else {}
            answers = dict(heard(self.options, links, self.log))
        return Study(self._told, answers, self._notes)

    @property
    def study(self) -> Study:
        """The study as it now stands, to be passed on with the network that the run writes."""
        study = replace(overlaid(self._found, self._news()), applied=self._applied)
        if self.scenario:  # the network now holds its changes, so the others no longer fit
            study = replace(study, scenarios={}, scenario=self.scenario)
        return with_traces(study, *self._traces)

    def update_study(self) -> Path | None:
        """Bring the study that the user named up to date, and return its file."""
        if not self._given.get("study"):
            return None

        found, forgotten, news = self._found, self._forgotten, self._news()
        if self.scenario:  # its settings stay its own
            found, forgotten, told = self._of_base
            told = told | {"given_factor"} if "peak_factor" in told else told
            news = replace(news, settings={k: v for k, v in self._told.items() if k in told})

        def changed(present: Study) -> Study:
            # Another run may have changed the file meanwhile.
            merged = recall.without(overlaid(found, present), forgotten)
            kept = replace(overlaid(merged, news), applied=present.applied)
            return with_traces(kept, *self._traces)

        update_study(Path(self._given["study"]), changed, self.log)
        return Path(self._given["study"])

    def _tables(self) -> str | Path | None:
        """For layers that come with no tables, the study that is kept up to date may hold some."""
        tables, kept = self._given.get("tables"), self._given.get("study")
        if tables or not kept or not is_there(Path(kept)):
            return tables
        home = recall.home_of(self._given)
        is_ours = has_options(Path(kept)) or lacks_options(Path(kept))
        return kept if is_ours and not (home and has_options(home)) else None

    def network(self) -> Network:
        """As much of the network as can be read; its errors wait in the log."""
        self.last_read = recognised(super().network(), self._found)
        self._applied = dict(applied_to(self.last_read, self._found))
        return self.last_read

    def network_with_settings(self) -> Network:
        """The network with the study's settings and the run's, also those that the tool does not
        ask for, as a stored network would have them."""
        network = self.network()
        taken = studied_options(network, self._found, self.log)
        taken = {name: value for name, value in taken.items() if name not in self._told}
        recall.tell_taken(taken, self.log)
        if self._forgotten & OPTIONS.keys():
            self.log.note(_("What is stored in the network's own options still applies."))
        settings = {name: self._given.get(name) for name in OPTIONS} | taken
        self._values |= {name: value for name, value in taken.items() if name in self._values}
        return with_settings(self._with_peak(network), settings, self.log)

    def _with_peak(self, network: Network) -> Network:
        """The network with what the run and the study say of its demands' kind and peak."""
        told, found = self._told, self._found.settings
        is_other = any(told[k] != found.get(k) for k in ("zones", "demand_kind") if k in told)
        if is_other or "peak_factor" in told or "peak_factor" in self._forgotten:
            self._forgotten |= {"given_factor"} & found.keys()
            self._found = recall.without(self._found, {"given_factor"} & found.keys())
        may_tell = tells_kind(network) or {"zones", "demand_kind"} & {*told, *found}
        if "peak_factor" in told and may_tell:
            told["given_factor"] = told["peak_factor"]
        now = self._with_told().settings
        settings = {k: v for k, v in network.study.settings.items() if k not in PEAK}
        settings |= {k: now[k] for k in (*PEAK, "allowance_lpd") if k in now}
        study = replace(network.study, settings=settings, scenario=self.scenario)
        return replace(network, study=study)

    def demand(self, network: Network) -> Demand:
        """Where this network's demand comes from: the run, then the study."""
        told = {name: value for name, value in self._told.items() if name in DEMAND}
        plan = plan_demand(network, self._found, told, self.log)
        dropped = (DEMAND.keys() & self._found.settings.keys()) - plan.study.settings.keys()
        self._traces += [trace for trace in plan.study.traces if trace not in self._found.traces]
        self._found = recall.without(self._found, dropped)
        beside = network.study.beside.items()
        self._told |= {role: link for role, link in beside if plan.study.settings.get(role) == link}
        self._forgotten |= dropped
        self._applied = dict(plan.study.applied)
        taken = {name: value for name, value in plan.acts_on.items() if name not in told}
        recall.tell_taken({k: v for k, v in taken.items() if k not in self._told}, self.log)
        # A note's assumptions give the demand that the nodes already hold, too.
        self.held = {} if shares(plan.acts_on) else dict(plan.study.applied)
        values = {name: recall.as_value(value) for name, value in taken.items()}
        self._values |= values
        demand = self._demand_of({n: self._given[n] for n in told if n in plan.acts_on} | values)
        if replaces_own(demand) and any(one.field == "demand_ls" for one in self._changes):
            text = _("The scenario's demands at nodes are replaced, as the demand is shared out.")
            cure = _("Add to the nodes' own demands, or change the total or the peak factor.")
            self.log.warn("scenario", text, cure)
        return with_counted(demand, plan)

    def served_area(self, start: float) -> Any:
        """The run's zones, else the study's, even if the nodes already hold their demand."""
        link = self._found.settings.get("zones")
        if not self._values.get("zones") and isinstance(link, LayerLink):
            if is_at_hand(link):
                self._values["zones"] = recall.as_value(link)
                recall.tell_taken({"zones": link}, self.log)
            else:
                text = _(
                    "The study's zones, {name}, cannot be found, so the served area is estimated."
                )
                self.log.warn("study", text.format(name=link.name), _("Give it again."))
        return self.source("zones", start, start)

    def limits(self, network: Network, *, yielding: bool = False) -> Limits:
        """The service limits of this network, with its junctions' own minimum pressures. A usual
        limit gives way to one that is stored; if `yielding`, to one that is given too."""
        criteria = self.criteria
        is_stored = not self._told.keys() & {"min_pressure_m", "max_velocity_ms"}
        limits = common_limits(criteria, yielding=yielding or is_stored)
        asked = {name for name, value in self._values.items() if value is not None}
        self._values |= {name: value for name, value in vars(limits).items() if name in asked}
        return with_needs(limits, network, own_needs_m(network, criteria, self.log))
