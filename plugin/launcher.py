"""Opens a tool's dialog with the study filled in, so that it shows only what it still needs."""

import html
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsMapLayer, QgsProcessingFeatureSourceDefinition
from qgis.PyQt.QtWidgets import QDialog, QDockWidget

from ..core.i18n import N_, _
from ..core.network.study import CRITERIA, LayerLink
from ..core.report.note import written
from ..layers.home import beside, free_path
from ..processing.algorithm import Algorithm
from ..processing.guidance import Guidance
from ..tools.kit.declaration import ENDINGS, Parameter, Tool
from ..tools.kit.recall import shown
from ..tools.kit.registry import TOOLS
from ..tools.shared.network import NETWORK
from .prefill import starting_values
from .session import Session
from .tables import kinds_in

STARTS = ("new_network", "import_inp")
"""The tools that begin another study."""
MAKES_NETWORK = (*STARTS, "build_network", "set_elevations", "size_pipes", "calibrate")
_OF_STUDY = ("STUDY", "TABLES", "FORGET", "SCENARIO")
_OF_NETWORK = {one.name for one in NETWORK}
_INSTEAD = {"STOREYS": "min_pressure_m", "GROUND_LEVEL": "pipes", "HEAD_LOSS": "pipes"}
"""The parameters that are not needed once the study has something else."""
_FILE_NAMES = {
    "size_pipes": N_("sized"),
    "calibrate": N_("calibrated"),
    "report": N_("report"),
    "profile": N_("profile"),
}


def _as_given(parameter: Parameter[Any], value: Any) -> Any:
    """A setting as an algorithm takes it."""
    if isinstance(value, QgsMapLayer):
        return value.id()
    if parameter.kind == "choice":
        return [choice for choice, _label in parameter.choices].index(value)
    return value


def _is_chosen_file(tool: Tool, parameter: Parameter[Any]) -> bool:
    """Whether the user names this output, which is what the tool is for."""
    is_made = parameter.default or (parameter.key == "geopackage" and tool.id in MAKES_NETWORK)
    return parameter.kind == "output" and parameter.name == "OUTPUT" and bool(is_made)


class _Plan:
    """What one dialog shows, and what it is given unseen."""

    def __init__(self, session: Session, tool: Tool) -> None:
        self._session, self._settings, self._tool = session, session.settings, tool
        self._is_of_study = tool.id not in STARTS
        self.hidden = {one.name for one in tool.parameters if self._is_hidden(one)}
        self.values = starting_values(tool.id, session.records.runs) if self._is_of_study else {}
        self.tucked: set[str] = set()
        self._fill_layers()
        self._fill_choices()

    def _is_hidden(self, one: Parameter[Any]) -> bool:
        tool = self._tool
        if one.is_output:
            return one.kind == "sink" or one.name == "OUTPUT_NOTE"
        if one.name in _OF_STUDY or one.name in ("NOTES", "NETWORK_FILE"):
            return True
        if tool.reads_network and one.name in _OF_NETWORK:
            return one.kind not in ("layer", "raster")
        if not one.stored or not self._is_of_study:
            return False
        is_of_panel = tool.reads_network and one.key not in CRITERIA
        return is_of_panel or self._settings.stated(one.key) is not None

    def _given(self) -> dict[str, Any]:
        settings = self._settings
        is_of_all = self._tool.id == "compare_scenarios"
        return settings.given(settings.scenarios if is_of_all else [settings.scenario])

    def _fill_layers(self) -> None:
        tool, given, project = self._tool, self._given(), self._session.project
        for one in tool.inputs:
            if one.kind not in ("layer", "raster") or one.name in self.hidden:
                continue
            is_of_network = one.name in _OF_NETWORK and tool.reads_network
            if is_of_network:
                self.values.pop(one.name, None)
            layer = (
                given.get(one.key)
                if is_of_network or one.key not in ("pipes", "nodes", "reservoirs", "links")
                else None
            )
            last = self.values.get(one.name)
            if last and not project.mapLayer(last) and not Path(last.partition("|")[0]).exists():
                del self.values[one.name]
            if layer is not None and not (one.key == "zones" and one.name in self.values):
                self.values[one.name] = layer.id()
            is_needed = one.name in ("PIPES", "RASTER") and (
                one.required or tool.id == "set_elevations"
            )
            if is_of_network and (layer is not None or not is_needed):
                self.tucked.add(one.name)
        if tool.id == "set_elevations":
            self.tucked.discard("RASTER")
        self.tucked |= self.values.keys() & {"CATALOGUE", "SHUTOFFS"}
        for name, instead in _INSTEAD.items():
            if instead in given or self._settings.stated(instead) is not None:
                self.tucked |= {name} if tool.reads_network else set()
        if tool.id == "compare_results":
            results = {"NODES": "nodes", "PIPES": "links"}
            self.values |= {
                name: layer.id()
                for name, role in results.items()
                if (layer := self._session.results.find(role))
            }

    def _selected(self, name: str) -> list[str]:
        edits = self._session.edits
        layers = (fields for fields in map(edits.fields_of, edits.layers) if fields.name == name)
        return [
            id_ for one in layers for f in one.layer.getSelectedFeatures() if (id_ := one.id_of(f))
        ]

    def _fill_choices(self) -> None:
        tool, session, values = self._tool, self._session, self.values
        self.hints: dict[str, list[str]] = {}
        if "TANK" in tool.named:
            self.hints["TANK"] = [
                n for n, kind in kinds_in(session, "nodes").items() if kind != "junction"
            ]
        if "PATH" in tool.named and len(ends := self._selected("nodes")) == 2:
            kinds = kinds_in(session, "nodes")
            values["PATH"] = ", ".join(sorted(ends, key=lambda name: kinds.get(name) == "junction"))
        if "PIPE" in tool.named and len(burst := self._selected("links")) == 1:
            values["PIPE"] = burst[0]
        pipes = session.layer("pipes")
        if "REVERSE" in tool.named and pipes and pipes.selectedFeatureCount():
            values["PIPES"] = QgsProcessingFeatureSourceDefinition(pipes.id(), True)
            values |= {
                name: layer.id()
                for name in ("NODES", "RESERVOIRS")
                if (layer := session.layer(name.lower()))
            }
        if "ALLOWANCE" in tool.named.keys() - self.hidden:
            values["ALLOWANCE"] = session.get("allowance_lpd")
        if "TITLE" in tool.named and not values.get("TITLE"):
            values["TITLE"] = session.project.title()
        if "SUPPLIED_ONLY" in tool.named:
            values.setdefault("SUPPLIED_ONLY", True)
        for one in (one for one in tool.parameters if _is_chosen_file(tool, one)):
            what = _(_FILE_NAMES.get(tool.id, N_("network")))
            values[one.name] = str(beside(session.project, what, ENDINGS[one.of][0]))

    def supplied(self) -> dict[str, Any]:
        """The hidden parameters, as the study now stands."""
        if not self._is_of_study:
            return {}
        settings, tool, values = self._settings, self._tool, dict[str, Any]()
        with self._session.telling():
            settings.keep_links()
            given, folder = self._given(), settings.store.results_folder()
            for one in (one for one in tool.parameters if one.name in self.hidden):
                is_wanted = one.default or one.key == "findings"
                is_network = one.key in ("nodes", "links") and tool.id in MAKES_NETWORK
                if one.kind == "sink" and is_wanted and not is_network:
                    values[one.name] = str(
                        free_path(
                            folder, f"{tool.id.removesuffix('_' + one.key)}_{one.key}", ".gpkg"
                        )
                    )
                elif not one.is_output and one.key in given:
                    values[one.name] = _as_given(one, given[one.key])
            values["STUDY"] = str(settings.store.file())
            values["SCENARIO"] = settings.scenario_of(tool.id)
        return values

    def preface(self) -> str:
        """What the study gives, for the dialog's help."""
        settings, lines = self._settings, []
        if self._is_of_study and settings.scenario_of(self._tool.id):
            lines.append(_("Scenario: {name}.").format(name=settings.scenario))
        for one in self._tool.inputs:
            value = settings.stated(one.key) if one.stored and one.name in self.hidden else None
            if one.name in self.tucked and (
                layer := self._session.project.mapLayer(self.values.get(one.name, ""))
            ):
                value = LayerLink(layer.name())
            if value is not None:
                lines.append(
                    _("{place}: {message}").format(
                        place=_(one.label), message=written(shown(one, value))
                    )
                )
        if not lines:
            return ""
        return (
            f"<b>{html.escape(_('From the panel'))}</b><br>{'<br>'.join(map(html.escape, lines))}\n"
        )


def tool_algorithm(session: Session, name: str) -> tuple[Algorithm, dict[str, Any]]:
    """A tool as the panel opens it, and the values that its dialog starts with."""
    plan = _Plan(session, TOOLS[name])
    guidance = Guidance(
        hidden=plan.hidden,
        tucked=plan.tucked,
        hints=plan.hints,
        preface=plan.preface(),
        supplied=plan.supplied,
    )
    algorithm = Algorithm(TOOLS[name], guidance)
    algorithm.setProvider(QgsApplication.processingRegistry().providerById("seguia"))
    return algorithm, plan.values


def open_tool(session: Session, name: str) -> QDialog:
    """Show a tool's dialog."""
    from qgis import processing

    dialog = processing.createAlgorithmDialog(*tool_algorithm(session, name))
    # Processing lists a report in a panel of its own, which would take half the room of Seguia's.
    viewer = dialog.parentWidget() and dialog.parentWidget().findChild(QDockWidget, "ResultsViewer")
    if viewer and not viewer.isVisible():
        dialog.algorithmFinished.connect(viewer.hide)
    dialog.show()
    return dialog
