"""What the panel is told. The study's file holds the figures; the project holds the layers, the
view, how the layers are read, and a copy of those figures in case the file is lost."""

import json
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsRasterLayer, QgsVectorLayer

from ..core.io.answers import ALL_LAYERS, READING, is_meaning
from ..core.io.assemble.parts import KINDS
from ..core.io.formats.study_tables import as_text
from ..core.network import scenarios as tree
from ..core.network.scenarios import Change, Scenarios
from ..core.network.study import DEMAND, NO_SCENARIOS, SETTINGS, LayerLink, Study, Value
from ..core.problems import DataError, Log
from ..core.report.marks import COMPARISON
from ..layers.finding import REPLACED_PROPERTY, find_ground, find_layers, find_prices
from ..layers.given import QgisLayer
from ..layers.sources import TABLES_PROPERTY, file_of, source_of
from ..tools.kit.checks import meanings_in
from ..tools.kit.in_scenario import scenario_settings, setting_of
from ..tools.kit.recall import without
from ..tools.shared.criteria import STORED
from ..tools.shared.network import CATALOGUE, NETWORK, SHUTOFFS
from . import SETTINGS_KEY
from .study_store import StudyStore, with_settings

PARAMETERS = {one.key: one for one in (*NETWORK, SHUTOFFS, CATALOGUE)} | STORED
ROLES = (*KINDS, "zones", "facilities", "pipe_catalogue", "customers", "barriers")
"""The layers that a run reads."""
LINKED = tuple(key for key, kind in SETTINGS.items() if kind is LayerLink)
FIGURES = tuple(key for key in STORED if key not in LINKED)
OF_READING = (*(key for key in READING if key != "pipe_catalogue"), "mapping", "meanings", "assume")
_VIEW = {"live": False, "surface": False, "node_theme": "pressure", "link_theme": "velocity"}


def link_of(layer: QgsVectorLayer) -> LayerLink:
    """How a study names a layer. Edits that are not saved yet leave it the same file."""
    source = source_of(layer)
    is_file = layer.providerType() == "ogr" and not layer.subsetString()
    return QgisLayer(replace(source, is_plain_file=is_file)).link


class Settings:
    """A layer's setting is its id; "" if the user chose none, absent if Seguia may find one."""

    def __init__(self, project: QgsProject) -> None:
        self._project = project
        self.own: dict[str, Any] = {}
        """What the project holds."""
        self.store = StudyStore(project)
        self.used: dict[str, Any] = {}
        """What the last run went by, where nothing is set."""

    def load(self) -> bool:
        """Take the project's settings and its study. Returns whether that file was lost."""
        try:
            self.own = dict(json.loads(self._project.readEntry(*SETTINGS_KEY, "{}")[0]))
        except (ValueError, TypeError):
            self.own = {}
        named = self.own.get("study")
        self.start(Path(self._project.readPath(named)) if named else None)
        return bool(named) and not self.store.exists

    def start(self, path: Path | None) -> None:
        """Take up the study in a file; if there is none, one of the project's figures."""
        self.store, self.used = StudyStore(self._project), {}
        figures = {key: self.own[key] for key in FIGURES if self.own.get(key) is not None}
        self.store.path, self.store.kept = path, with_settings(Study(), figures)
        self.read()

    def read(self) -> None:
        """Read the study again."""
        self.store.read(self.network_file)

    def save(self) -> None:
        """Put the settings into the project."""
        kept = self.store.kept.settings
        self.own = {key: value for key, value in self.own.items() if key not in FIGURES}
        self.own |= {key: kept[key] for key in FIGURES if key in kept}
        if self.store.exists:
            self.own["study"] = self._project.writePath(str(self.store.path))
        self._project.writeEntry(*SETTINGS_KEY, json.dumps(self.own))

    @property
    def network_file(self) -> Path | None:
        """The GeoPackage that the network's layers come from."""
        for layer in filter(None, map(self.layer, ("nodes", "pipes"))):
            path = Path(layer.customProperty(TABLES_PROPERTY, "") or file_of(layer)[0] or "")
            if path.suffix.lower() == ".gpkg" and path.is_file():
                return path
        return None

    @property
    def scenarios(self) -> Scenarios:
        """All those of the study."""
        return self.store.study.scenarios

    @property
    def scenario(self) -> str:
        """The one that is shown; empty for the base network."""
        name = str(self.own.get("scenario") or "")
        return name if name in self.scenarios else ""

    def scenario_of(self, tool: str) -> str:
        """The one that a tool runs in. The comparison starts from the base network."""
        return "" if tool == COMPARISON else self.scenario

    def changes(self, name: str | None = None) -> list[Change]:
        """All that a scenario changes, by default the one shown. A run tells of a circle."""
        try:
            return tree.changes_of(self.scenarios, self.scenario if name is None else name)
        except DataError:
            return []

    def _settings_in(self, name: str) -> dict[str, Value | None]:
        return {**self.store.study.settings, **scenario_settings(self.changes(name), Log())}

    def stated(self, key: str) -> Any:
        """A figure as the scenario or the study has it; None if neither does."""
        return self._settings_in(self.scenario).get(key)

    def get(self, key: str) -> Any:
        """A setting: the one that is stated, else what the last run went by."""
        value = self.stated(key) if key in FIGURES else self.own.get(key)
        usual = PARAMETERS[key].default if key in PARAMETERS else _VIEW.get(key)
        return self.used.get(key, usual) if value is None else value

    def is_changed(self, key: str) -> bool:
        """Whether the scenario has a setting of its own."""
        return any(setting_of(change) == key for change in self.changes())

    def layer(self, role: str) -> QgsVectorLayer | None:
        """The layer chosen, or found, for a role."""
        found: QgsMapLayer | None = self._project.mapLayer(self.own.get(role) or "")
        if role in LINKED and self.is_changed(role):
            layers = (one for one in self._project.mapLayers().values() if one.isValid())
            vectors = (one for one in layers if isinstance(one, QgsVectorLayer))
            link = self.stated(role)
            found = next(
                (one for one in vectors if link and link.source and link_of(one) == link), None
            )
        return found if isinstance(found, QgsVectorLayer) and found.isValid() else None

    def find(self, *, of_network: bool) -> None:
        """Choose the layers whose role is evident, where the user has chosen nothing."""
        own, chosen = self.own, {role: self.layer(role) for role in ROLES}
        if of_network:
            # A layer whose file is missing keeps its role: another must not be run in its place.
            named = {role: self._project.mapLayer(own.get(role) or "") for role in ROLES}
            open_roles = [role for role in ROLES if named[role] is None and own.get(role) != ""]
            layers = self._project.mapLayers().values()
            aside = [one for one in layers if one.customProperty(REPLACED_PROPERTY)]
            found = find_layers(self._project, open_roles, [*filter(None, chosen.values()), *aside])
            own |= {role: layer.id() for role, layer in found.items()}
        for role, is_open, find in (
            ("raster", of_network and not self.raster, find_ground),
            ("prices", not self.layer("prices"), find_prices),
        ):
            if is_open and own.get(role) != "" and (layer := find(self._project)):
                own[role] = layer.id()

    @property
    def raster(self) -> QgsRasterLayer | None:
        """The layer chosen, or found, for the ground."""
        found = self._project.mapLayer(self.own.get("raster") or "")
        return found if isinstance(found, QgsRasterLayer) and found.isValid() else None

    @property
    def answers(self) -> dict[str, str]:
        """The answers that were given to questions, keyed FIELD:WORD."""
        kept = self.store.kept.answers.items()
        found = {name: str(one.value) for (of, name), one in kept if of == ALL_LAYERS}
        found = {name: meaning for name, meaning in found.items() if is_meaning(name)}
        return found | meanings_in(self.own.get("meanings") or [], Log())

    def _as_value(self, key: str, value: Any) -> Value | None:
        if key in LINKED:
            layer = self._project.mapLayer(value or "")
            return link_of(layer) if layer else None
        return float(value) if value is not None and SETTINGS[key] is float else value

    def put(self, changes: Mapping[str, Any]) -> None:
        """Change settings, in the scenario if there is one. Raises `DataError` if the study cannot
        be written."""
        of_study = {k: self._as_value(k, v) for k, v in changes.items() if k in SETTINGS}
        forgotten = (changes.keys() & {*OF_READING, "pipe_catalogue"}) - {"assume"}
        if self.scenario and of_study:
            self.keep_scenarios(self._with_own(of_study))
            changes = {key: value for key, value in changes.items() if key not in of_study}
            of_study = {}
        of_study = {
            k: v for k, v in of_study.items() if v is not None or self.stated(k) is not None
        }
        self.store.change(lambda study: with_settings(without(study, forgotten), of_study))
        self.own |= changes
        self.used = {key: value for key, value in self.used.items() if key not in changes}
        if changes.keys() & {"nodes", "pipes"}:
            self.read()
        self.save()

    def _with_own(self, settings: Mapping[str, Value | None]) -> Scenarios:
        """The scenarios, with these settings in the one shown, unless it inherits the same."""
        name, scenarios = self.scenario, self.scenarios
        parent = scenarios[name].parent
        inherited = self._settings_in(parent if parent in scenarios else "")
        for key, value in settings.items():
            text = value.source if isinstance(value, LayerLink) else ""
            change = Change("options", "", key, text or as_text(value, Path()) or "")
            act = tree.without_changes if inherited.get(key) == value else tree.with_changes
            scenarios = act(scenarios, name, [change])
        return scenarios

    def keep_scenarios(self, scenarios: Scenarios) -> None:
        """Store these scenarios instead of the study's."""

        def changed(study: Study) -> Study:
            forgotten = study.forgotten - {NO_SCENARIOS}
            if not scenarios and self.store.of_network.scenarios:
                forgotten |= {NO_SCENARIOS}
            return replace(study, scenarios=scenarios, forgotten=forgotten)

        self.store.change(changed)
        self.save()

    def keep_links(self) -> None:
        """Let the study name the layers that are chosen, so that it can be run without QGIS."""
        chosen = {role: self._as_value(role, self.own.get(role)) for role in LINKED}
        known = self.store.study.settings
        links = {role: link for role, link in chosen.items() if link and link != known.get(role)}
        if links or self.store.kept != Study():
            self.store.file()
        self.store.change(lambda study: with_settings(study, links))
        self.save()

    def given(self, scenarios: Collection[str]) -> dict[str, Any]:
        """By key, what a run in any of these scenarios is given, beside the study.

        Its demand is shared out afresh from the layers as they are in QGIS; but nodes that were
        stored with their demands keep them, as long as the study's settings are the same.
        """
        changed = {setting_of(change) for name in scenarios for change in self.changes(name)}
        study = self.store.kept if self.store.path == self.network_file else self.store.of_network
        given = {key: self.own[key] for key in OF_READING if self.own.get(key) is not None}
        for role in (*ROLES, "hydrants", "shutoffs", "prices"):
            layer = self._project.mapLayer(self.own.get(role) or "")
            if isinstance(layer, QgsVectorLayer) and layer.isValid() and role not in changed:
                is_held = role in DEMAND and study.applied.get(role) == link_of(layer)
                if not is_held or not source_of(layer).is_plain_file:
                    given[role] = layer
        if given.keys() & {"zones", "customers"} or not study.applied:
            settings = self.store.study.settings
            figures = (DEMAND.keys() & settings.keys()) - changed - set(LINKED)
            given |= {key: settings[key] for key in figures}
        return given | ({"raster": self.raster} if self.raster else {})
