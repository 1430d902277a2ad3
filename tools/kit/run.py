"""One run of a tool: its checks, its steps, its outputs and its note."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, fields, replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from ...core.hydraulics.solution import Solution
from ...core.i18n import _
from ...core.io.formats.fingerprint import file_digest
from ...core.io.formats.study_file import is_there, study_in
from ...core.io.staging import check_outputs, staged
from ...core.network.model import Network
from ...core.network.study import CRITERIA, DEMAND, KeptNote
from ...core.problems import DataError, Log, digest
from ...core.progress import Progress, silent
from ...core.questions import assumptions_in
from ...core.report import marks
from ...core.report.note import Block, Cell, Facts, Note, Text, cell, rounded, written
from ...core.report.summary import caveats
from ...core.styles.layers import Layer, alarm_layer, as_draft, assumption_layer, of_scenario
from ..shared.criteria import STORED
from ..shared.network import NETWORK
from .checks import NETWORK_FILE, UNSAVED, Spelling, by_label, faults
from .declaration import Parameter, Results, Tool
from .given import GivenLayer
from .outputs import Outputs
from .recall import shown
from .study_job import StudyJob

if TYPE_CHECKING:  # it brings matplotlib, which the main job does without
    from ...core.report.findings import Findings

_Inputs = TypeVar("_Inputs")
_UNLISTED = ("matrix", "mapping", "raster", "crs", "files", "point", "study")
"""The kinds of input that a note's assumptions leave out."""
_NO_ASSUMPTIONS = {"threads", "forget", *(parameter.key for parameter in NETWORK)}
_HOLD_NOTES = {"note", "workbook", "geopackage", "nodes"}


def _unheard(summary: Sequence[str]) -> None:
    """For a run that nobody listens to."""


@dataclass(frozen=True, kw_only=True)
class Host:
    """Where a tool runs: in QGIS, as a command or as a function."""

    outputs: Outputs
    log: Log
    progress: Progress = silent
    spelling: Spelling = by_label
    tell: Callable[[Sequence[str]], None] = _unheard
    """Shows the log, then this summary. It is called once, when the run is done."""


def started(tool: Tool, given: Mapping[str, Any], host: Host) -> Run:
    """The run of a tool on what was given, by parameter name, once that is checked."""
    if refused := faults(tool, given, host.spelling, host.outputs.names.values()):
        raise DataError(refused)
    values = {one.key: given.get(one.name) for one in tool.inputs}
    values[UNSAVED] = given.get(UNSAVED)
    whole = given.get(NETWORK_FILE)
    if whole is None and (file := values.pop("network_file", None)):
        whole = Path(file)
    return Run(tool, values | {NETWORK_FILE: whole, "network_file": None}, host)


def perform(tool: Tool, given: Mapping[str, Any], host: Host) -> Results:
    """Run a tool. Raises `DataError` with every reason if it cannot be."""
    run = started(tool, given, host)
    results = tool.steps(run)
    if study := run.update_study():
        results["STUDY"] = str(study)
    host.tell([*(line for line in caveats(None, run.log) if line not in run.summary), *run.summary])
    return results


class Run(StudyJob):
    """What a tool's steps work with."""

    def __init__(self, tool: Tool, given: dict[str, Any], host: Host) -> None:
        super().__init__(tool, given, host.spelling, host.log, host.progress)
        self.outputs = host.outputs
        self.summary: list[str] = []
        """The lines that close the run's log."""
        self._check_outputs(self.outputs.files.values())

    def _check_outputs(self, paths: Iterable[Path]) -> None:
        kept = [Path(self._given["study"])] if self._given.get("study") else []
        read = (one.key for one in self.tool.inputs if one.stored and self._given[one.key] is None)
        named = [self._found.settings.get(key) for key in read]
        sources = (getattr(link, "source", "").partition("|")[0] for link in named)
        inputs = [*self.input_files(), *kept, *map(Path, filter(None, sources))]
        check_outputs(paths, inputs, self.outputs.shown)

    def inputs(self, kind: type[_Inputs], **more: Any) -> _Inputs:
        """A dataclass of the core's, filled with the values that have its fields' names."""
        names = [field.name for field in fields(kind)]  # type: ignore[arg-type]
        return kind(**{name: self._values[name] for name in names if name not in more}, **more)

    def deliver(
        self, result: Solution, summary: Iterable[str], more: Mapping[str, Layer] | None = None
    ) -> Results:
        """Write a network and any `more` layers to the chosen outputs."""
        self.log.raise_errors()
        self.progress(0.8)
        self.summary += summary
        if self.study.notes:
            self._note_the_stale(result.network, with_demand=result.limits is not None)
        layers = self._with_alarms(more or {}, result)
        return self.outputs.write_result(self._with_study(result), layers, self.progress)

    def _with_study(self, result: Solution) -> Solution:
        self.leave_traces(result.network)
        if (path := self.outputs.files.get("geopackage")) and is_there(path):
            earlier = study_in(path, Log()).notes
            if lost := [
                note.title for tool, note in earlier.items() if tool not in self.study.notes
            ]:
                text = _("The file that is replaced held these notes: {titles}.")
                cure = _("Run those tools again, and keep the study in a file of its own.")
                self.log.warn("study", text.format(titles="; ".join(lost)), cure, path.name)
        assumed = [one for one in assumptions_in(self.log) if one not in result.problems]
        network = replace(result.network, study=self.study)
        return replace(result, network=network, problems=(*result.problems, *assumed))

    def _with_alarms(
        self, layers: Mapping[str, Layer], result: Solution | None
    ) -> dict[str, Layer]:
        """The layers, under those of the hydraulics' warnings and the assumptions, if wanted."""
        network = result.network if result else self.last_prepared
        makers = {"warnings": alarm_layer, "assumptions": assumption_layer}
        wanted = (key for key in makers if self.outputs.wants(key))
        return {**{key: makers[key](self.log, network) for key in wanted if network}, **layers}

    def _titled(self, layers: Mapping[str, Layer]) -> Iterator[tuple[str, Layer]]:
        """The layers, under titles that name the scenario and say if they are drafts."""
        scenario = "" if self.tool.id == marks.COMPARISON else self.scenario
        for key, layer in layers.items():
            title = of_scenario(layer.theme.title, scenario)
            title = as_draft(title) if assumptions_in(self.log) else title
            yield key, replace(layer, theme=replace(layer.theme, title=title))

    def _stated_inputs(self) -> Iterator[tuple[Parameter[Any], Cell]]:
        for one in self.tool.inputs:
            value = self.held.get(one.key, self._values.get(one.key))
            is_set = value is not None and not (value is False and one.kind == "flag")
            is_set &= one.key != "customer_reach_m" or self._values.get("customers") is not None
            if is_set and one.kind not in _UNLISTED and (text := shown(one, value)) != "":
                yield one, text

    def assumptions(self, unused: Sequence[str]) -> Facts:
        """The inputs that were given, but for the layers and the options of their reading."""
        left_out = {*unused, *_NO_ASSUMPTIONS}
        if "allocation" in self._values:
            left_out.add("allowance_lpd")  # the log gives it where it is used
        rows = [
            (_(one.label), text) for one, text in self._stated_inputs() if one.key not in left_out
        ]
        return Facts(_("Assumptions"), rows)

    def _files(self) -> dict[str, str]:
        """The whole files that the run reads, by role, but for those that make its network."""
        skipped = _NO_ASSUMPTIONS | (DEMAND.keys() if "allocation" in self._values else set())
        files = {
            role: layer.link.source
            for role, layer in self._values.items()
            if isinstance(layer, GivenLayer) and not (self.tool.reads_network and role in skipped)
        }
        if (raster := self._values.get("raster")) and raster.path:
            files["raster"] = str(raster.path.absolute())
        return {role: source for role, source in files.items() if source}

    def _mark(self, unused: Sequence[str], designed: Network | None) -> dict[str, Any]:
        """The inputs that a note was made from; `designed` is the network that it tells of."""
        criteria = self.criteria
        used = [one for one in self.tool.inputs if one.stored and one.key in CRITERIA]
        marked = {
            one.key: [marks.criterion_mark(criteria.get(one.key, one.usual)), one.usual]
            for one in used
            if one.key not in unused
        }
        if "ALLOWANCE" in self.tool.named and not self.tool.reads_network:
            used_lpd = marks.criterion_mark(self._values["allowance_lpd"])
            marked["allowance_lpd"] = [used_lpd, used_lpd]
        solved, network = designed or self.last_prepared, {}
        if described := solved or self.last_read:
            network = marks.network_mark(described, with_demand=solved is not None)
        if solved and "pressure_field" in marked:
            network |= marks.needs_mark(solved, criteria)
        if self.tool.id == marks.COMPARISON:
            marked, network, solved = {}, self._base_mark(), None
        files = {role: [path, file_digest(path, role)] for role, path in self._files().items()}
        return {
            "criteria": marked,
            "network": network,
            "demand": marks.demand_mark(self.study.settings) if solved else {},
            "files": {role: pair for role, pair in files.items() if pair[1]},
            "values": {
                one.key: text
                for one, text in self._stated_inputs()
                if one.key not in _NO_ASSUMPTIONS
            },
        }

    def mark_of(self, network: Network, *, with_demand: bool) -> dict[str, str]:
        """What notes are judged against."""
        mark = marks.network_mark(network, with_demand=with_demand)
        mark |= marks.needs_mark(network, self.criteria)
        if with_demand and marks.COMPARISON in self.study.notes:
            mark |= self._base_mark()
        return mark

    def present_mark(self, network: Network) -> dict[str, Any]:
        """The mark of an analysis of this network, for the results that have no note."""
        mark = self._mark((), network)
        mark["network"] |= marks.options_mark(network)
        return mark

    def _base_mark(self) -> dict[str, str]:
        """What a comparison of scenarios is judged against, in whichever of them."""
        base = self.in_scenario("", Log(), silent)
        try:
            return marks.base_mark(base.prepared().network, base.criteria, self.scenarios)
        except DataError:
            return marks.base_mark(None, {}, self.scenarios)

    def changes_since(self, mark: marks.Mark, network: Mapping[str, str]) -> list[str]:
        """What differs from the inputs of a note, given the `mark_of` this run's network."""
        labels = {key: _(one.label) for key, one in STORED.items()}
        return marks.changes(mark, self.study.settings, labels, network)

    def _note_the_stale(self, network: Network, *, with_demand: bool) -> None:
        present = self.mark_of(network, with_demand=with_demand)
        notes = self.study.notes.values()
        if stale := [note.title for note in notes if self.changes_since(note.mark, present)]:
            text = _("Notes in the study that are now out of date: {titles}.")
            self.log.note(text.format(titles="; ".join(stale)))

    def _note(self, findings: Findings, designed: Network | None) -> Note:
        """A tool's note: its findings, then its body, then what it rests on."""
        blocks: list[Block] = [
            *(Text(line, "alert") for line in caveats(None, self.log)),
            *map(Text, findings.summary),
            *(Text(line, "alert") for line in digest(self.log.of("warning"))),
            Facts(_("Results"), self._figures(findings)),
            *findings.blocks(),
            self.assumptions(findings.unused),
            *(Text(line, "aside") for line in digest(self.log.of("note", "repair"))),
        ]
        return Note(
            of_scenario(_(self.tool.title), self.scenario),
            blocks,
            self._mark(findings.unused, designed),
        )

    def _figures(self, findings: Findings) -> list[tuple[str, Cell]]:
        labels = {name: _(label) for name, label in self.tool.numbers} | dict(findings.labels)
        shown = (name for name in labels if name not in findings.flags)
        found = ((labels[name], cell(findings.figures.get(name))) for name in shown)
        return [(label, rounded(value)) for label, value in found if value is not None]

    def present(self, findings: Findings, *, designed: Network | None = None) -> Results:
        """Write a tool's findings and its note. `designed` is a network that the tool changed."""
        from ...core.report.page import note_text

        self.log.raise_errors()
        self.progress(0.8)
        notes = []
        if self.outputs.names.keys() & _HOLD_NOTES or self._given.get("study"):
            notes = [note := self._note(findings, designed)]
            self.keep_note(
                KeptNote(note.title, date.today().isoformat(), note.mark, note_text(note))
            )
        solved = designed or self.last_prepared
        if solved and self.study.notes.keys() - {self.tool.id}:
            self._note_the_stale(solved, with_demand=True)
        return self.publish(findings, of_scenario(_(self.tool.title), self.scenario), notes)

    def present_despite_cancel(self, findings: Findings, *, designed: Network) -> Results:
        """Present what a search had found, even if the user stopped it."""
        self.progress = silent
        results = self.present(findings, designed=designed)
        if path := self.outputs.show_after_cancel():
            self.summary.append(_("Written: {path}").format(path=path))
        return results

    def publish(self, findings: Findings, title: str, notes: Sequence[Note]) -> Results:
        """Write findings, with these notes as their document, to the chosen outputs."""
        from ...core.report.findings import write_chart, write_document
        from ...core.report.workbook import workbook_path

        files = {k: v for k, v in self.outputs.files.items() if k in ("note", "workbook", "chart")}
        if "workbook" in files:
            files["workbook"] = workbook_path(files["workbook"], self.log)
            self._check_outputs(files.values())
        with ExitStack() as staging:
            for key, path in files.items():
                draft = staging.enter_context(staged(path))
                if key == "chart" and findings.chart:
                    write_chart(findings.chart(), draft)
                else:
                    write_document(key, draft, title, notes)
            layers = self._with_alarms(dict(self._titled(findings.layers)), findings.result)
            if findings.result:
                result = self._with_study(findings.result)
                results = self.outputs.write_result(result, layers, self.progress)
            else:
                results = self.outputs.write_layers(layers, None, self.progress)
        line = _("{place}: {message}")
        self.summary += [
            line.format(place=k, message=written(v)) for k, v in self._figures(findings)
        ]
        self.summary += findings.summary
        results |= {self.outputs.names[key]: str(path) for key, path in files.items()}
        return results | {n: cell(findings.figures.get(n)) for n, _label in self.tool.numbers}
