"""What the tools made, and whether it still holds."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsLayerTreeGroup, QgsLayerTreeLayer, QgsMapLayer, QgsProject, QgsVectorLayer

from ..core.i18n import _
from ..core.io.formats.fingerprint import digest_of
from ..core.io.staging import staged
from ..core.network.study import Study
from ..core.report.marks import (
    COMPARISON,
    EDITED,
    RESTS_ON,
    Mark,
    changes,
    earlier_steps,
    out_of_date,
)
from ..core.report.page import kept_note, page
from ..layers.styling import mark_stale
from ..tools.shared.criteria import STORED
from .prefill import FED_BY, fed_by_others
from .runner import Outcome
from .settings import Settings

_RUN, _ENDING = "seguia/run", "seguia/ending"
_FORECAST = "water_needs"


def _key(tool: str, scenario: str) -> str:
    """Under which a group of layers is judged. The comparison is of all scenarios."""
    return tool if tool == COMPARISON else f"{tool}[{scenario}]"


def _mark_group(group: QgsLayerTreeGroup, *, is_stale: bool) -> None:
    ending = _("{title} (out of date)").format(title="") if is_stale else ""
    for node in (group, *group.findLayers()):
        node.setName(node.name().removesuffix(node.customProperty(_ENDING) or "") + ending)
        node.setCustomProperty(_ENDING, ending)
    for layer in filter(None, (node.layer() for node in group.findLayers())):
        mark_stale(layer, _("OUT OF DATE") if is_stale else "")


class Records:
    """A tool's last run is in the project's settings; each set of its layers is in a group."""

    def __init__(self, project: QgsProject, settings: Settings) -> None:
        self._project, self._settings = project, settings
        self._judged: dict[str, list[str]] = {}
        """By the key of a mark, what has changed since."""

    @property
    def runs(self) -> dict[str, dict[str, Any]]:
        """By tool: what it was "given", what others "fed" it, its "figures", "file" and "mark"."""
        return dict(self._settings.own.get("runs") or {})

    def keep(self, tool: str, run: Mapping[str, Any], group: QgsLayerTreeGroup | None) -> None:
        """Record a run. One without a note gets the mark of the analysis that follows it."""
        note, scenario = (
            self._settings.store.study.notes.get(tool),
            self._settings.scenario_of(tool),
        )
        mark = dict(note.mark) if note else None
        self._settings.put({"runs": self.runs | {tool: {**run, "notes": self._notes_digest()}}})
        for earlier, (of, made_in, _mark) in self._groups():
            if (of, made_in) == (tool, scenario):
                self._project.removeMapLayers(earlier.findLayerIds())
                earlier.parent().removeChildNode(earlier)
        if group is not None:
            group.setCustomProperty(_RUN, json.dumps([tool, scenario, mark]))
        self._judged |= {tool: [], _key(tool, scenario): []}
        self.write_note(tool)

    def _groups(self) -> list[tuple[QgsLayerTreeGroup, list[Any]]]:
        groups = self._project.layerTreeRoot().findGroups()
        return [
            (one, json.loads(one.customProperty(_RUN)))
            for one in groups
            if one.customProperty(_RUN)
        ]

    def _notes_digest(self) -> str:
        notes = self._settings.store.study.notes
        return digest_of(*(note.body for note in notes.values()))

    def marks(self) -> dict[str, Mark | None]:
        """All that the next run is to judge; None for what is to get that run's mark."""
        found: dict[str, Mark | None] = {tool: run.get("mark") for tool, run in self.runs.items()}
        shown, notes = self._settings.scenario, self._settings.store.study.notes
        found |= {_key(t, s): mark for _group, (t, s, mark) in self._groups() if s == shown}
        return found | {
            tool: {**note.mark, RESTS_ON: [], EDITED: []} for tool, note in notes.items()
        }

    def judge(self, outcome: Outcome | None) -> None:
        """Take a run's verdicts. Without one, the marks that rest on a network are in doubt."""
        settings, labels = self._settings, {key: _(one.label) for key, one in STORED.items()}
        stated = {key: value for key in STORED if (value := settings.stated(key)) is not None}
        unsure = [_("the layers or the settings")]
        for key, mark in self.marks().items():
            if mark is None:
                if outcome is None:
                    self._judged[key] = unsure
                elif outcome.mark and not self._judged.get(key):
                    self._stamp(key, outcome.mark)
            elif outcome is not None and key in outcome.judged:
                self._judged[key] = outcome.judged[key]
            elif mark.get("network"):
                self._judged[key] = unsure
            else:
                self._judged[key] = changes({**mark, "files": {}}, stated, labels, {})
        self._show()

    def doubt_all(self) -> None:
        """After an edit that the other scenarios may inherit, doubt their layers too."""
        for _group, (tool, scenario, _mark) in self._groups():
            self._judged[_key(tool, scenario)] = [_("the layers or the settings")]

    def forget(self) -> None:
        """Start on another project."""
        self._judged = {}

    def disown(self) -> None:
        """Hide the layers of a study that is left. Nothing judges them any more."""
        for group, _run in self._groups():
            _mark_group(group, is_stale=True)
            group.setItemVisibilityChecked(False)
            group.removeCustomProperty(_RUN)
        self.forget()

    def covering(self, results: Sequence[QgsMapLayer]) -> list[QgsLayerTreeLayer]:
        """The tools' layers that are drawn over these, the topmost first."""
        groups, found = [group for group, _run in self._groups()], []
        for node in self._project.layerTreeRoot().findLayers() if results else ():
            if node.layer() in results:
                break
            if node.isVisible() and node.parent() in groups:
                found.append(node)
        return found

    def uncover(self, results: Sequence[QgsMapLayer]) -> None:
        """Untick the groups of those layers."""
        for node in self.covering(results):
            node.parent().setItemVisibilityChecked(False)

    def inputs(self) -> list[QgsVectorLayer]:
        """The layers that the tools were given."""
        given = (value for run in self.runs.values() for value in run.get("given", {}).values())
        layers = map(self._project.mapLayer, {one for one in given if isinstance(one, str)})
        return [one for one in layers if isinstance(one, QgsVectorLayer)]

    def note_edit(self, layer: QgsVectorLayer) -> bool:
        """Mark the tools that were given a layer which is now edited. Whether any is new."""
        runs = {
            tool: run | {EDITED: [layer.name()]}
            for tool, run in self.runs.items()
            if layer.id() in run.get("given", {}).values() and not run.get(EDITED)
        }
        if runs:
            self._settings.put({"runs": self.runs | runs})
            self._show()
        return bool(runs)

    def _edited(self, tool: str) -> list[str]:
        return list(self.runs.get(tool, {}).get(EDITED, ()))

    def _stamp(self, key: str, mark: Mark) -> None:
        self._judged[key] = []
        if key in (runs := self.runs):
            self._settings.put({"runs": runs | {key: runs[key] | {"mark": mark}}})
        for group, (tool, scenario, _none) in self._groups():
            if key == _key(tool, scenario):
                group.setCustomProperty(_RUN, json.dumps([tool, scenario, mark]))

    @property
    def is_demand_stale(self) -> bool:
        """Whether the network takes its demand from a forecast that is out of date."""
        gave = self.runs.get(_FORECAST, {}).get("gave", {})
        is_taken = any(self._settings.get(key) == value for key, value in gave.items())
        return is_taken and bool(self._judged.get(_FORECAST) or self._edited(_FORECAST))

    def _rests_on(self, tool: str) -> list[str]:
        """The tools whose results this one took, and which have others now or are out of date."""
        run, found = self.runs.get(tool, {}), []
        if taken := run.get("fed"):
            fed, source = fed_by_others(tool, self.runs), FED_BY.get(tool, _FORECAST)
            is_other = any(fed.get(name) != value for name, value in taken.items())
            found = [source] if is_other or self.changed_since(source) else []
        note = self._settings.store.study.notes.get(tool)
        mark = (note.mark if note else run.get("mark")) or {}
        if self.is_demand_stale and mark.get("network", {}).keys() & {"demand", "base"}:
            found.append(_FORECAST)
        return found

    def _tell_the_study(self) -> None:
        """Put that into the notes' marks, where the report reads it."""

        def told(study: Study) -> Study:
            notes = dict(study.notes)
            for tool, note in study.notes.items():
                parts = {RESTS_ON: self._rests_on(tool), EDITED: self._edited(tool)}
                if any(note.mark.get(part, []) != found for part, found in parts.items()):
                    notes[tool] = replace(note, mark={**note.mark, **parts})
            return replace(study, notes=notes)

        self._settings.store.change(told)

    def changed_since(self, tool: str) -> list[str] | None:
        """What has changed since a tool was run; None if it never was."""
        run = self.runs.get(tool)
        if run is None and tool not in self._settings.store.study.notes:
            return None
        changed = [*self._judged.get(tool, ()), *earlier_steps(self._rests_on(tool))]
        changed = changed or self._edited(tool)
        if run and tool == "report" and run.get("notes") != self._notes_digest():
            changed.append(_("the notes"))
        return changed

    def _show(self) -> None:
        self._tell_the_study()
        for group, (tool, scenario, _mark) in self._groups():
            if (changed := self._judged.get(_key(tool, scenario))) is not None:
                _mark_group(
                    group, is_stale=bool(changed or self._rests_on(tool) or self._edited(tool))
                )
        for tool, run in self.runs.items():
            if run.get("note_says") not in (None, self.changed_since(tool)):
                self.write_note(tool)

    def write_note(self, tool: str) -> Path | None:
        """Write a tool's note as a page, which says so if it is out of date, and is kept so."""
        kept, changed = self._settings.store.study.notes.get(tool), self.changed_since(tool)
        if kept is None:
            return None
        note = out_of_date(kept_note(kept), changed) if changed else kept_note(kept)
        path = self._settings.store.results_folder() / f"{tool}.html"
        with staged(path) as draft:
            draft.write_text(page(note.title, [note]), encoding="utf-8")
        runs = self.runs
        self._settings.put({"runs": runs | {tool: runs.get(tool, {}) | {"note_says": changed}}})
        return path
