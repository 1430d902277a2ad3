"""Takes in what a tool made: its network becomes the study's, and its layers go into a group."""

from pathlib import Path
from typing import Any

from qgis.core import QgsLayerTreeGroup, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..core.i18n import _
from ..core.io.assemble.parts import KINDS
from ..core.styles.layers import of_scenario, plain_style
from ..core.styles.qml import literal
from ..layers.finding import REPLACED_PROPERTY
from ..layers.home import project_folder, spare_folder
from ..layers.labels import top_rule
from ..layers.signals import Connections
from ..layers.sources import file_of
from ..layers.styling import apply_style
from ..processing.guidance import Made, news
from ..tools.kit.registry import TOOLS
from .launcher import MAKES_NETWORK, STARTS
from .prefill import taken_from_others
from .session import Session
from .settings import OF_READING
from .shelf import put_aside

_ADOPTED = ("prices", "shutoffs", "hydrants", "measurements")
_OF_ONE_NETWORK = (*KINDS, *OF_READING, "link_theme")


def _usual_length(links: QgsVectorLayer) -> float:
    lengths = sorted(one["length_m"] for one in links.getFeatures() if one["length_m"])
    return float(lengths[len(lengths) // 2]) if lengths else 100.0


class Follower(QObject):
    """`followed` carries the tool whose network the study now has."""

    followed = pyqtSignal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._project = session, session.project
        self._awaited: Made | None = None
        self._found: dict[str, str] = {}
        self._connections = Connections()
        self._connections.add(news().ran, self._ran)
        self._connections.add(news().loaded, self._loaded)

    def close(self) -> None:
        """Stop listening."""
        self._connections.clear()

    def _ran(self, made: Made) -> None:
        store = self._session.settings.store
        if made.is_guided:
            with self._session.telling():
                self._take_in(made)
        elif made.tool in (*STARTS, "build_network"):
            self._awaited, self._found = made, {}
        elif store.path and made.results.get("STUDY") == str(store.path):
            self._session.study_changed()

    def _loaded(self, name: str) -> None:
        """Processing loads the results of the toolbox itself, once the run is over."""
        made, layer = self._awaited, self._project.mapLayer(name)
        if made is None or layer is None:
            return
        path, sheet = file_of(layer)
        for key in ("nodes", "links"):
            is_stored = (str(path), sheet) == (made.results.get("OUTPUT"), key)
            if is_stored or made.results.get(f"OUTPUT_{key.upper()}") in (name, str(path)):
                self._found[key] = name
        nodes, links = (self._project.mapLayer(self._found.get(k, "")) for k in ("nodes", "links"))
        if nodes and links:
            self._awaited = None
            with self._session.telling():
                self._follow(made, nodes, links)
                self._after_following(made.tool)

    def _load(self, source: str, title: str, group: QgsLayerTreeGroup) -> QgsVectorLayer:
        layer = self._project.addMapLayer(QgsVectorLayer(source, title), False)
        group.addLayer(layer)
        return layer

    def _new_group(self, title: str, *, is_on_top: bool) -> QgsLayerTreeGroup:
        root, shown = self._project.layerTreeRoot(), self._session.results.all()
        node = root.findLayer(shown[0].id()) if shown and not is_on_top else None
        if node is not None and node.parent() in root.children():
            return root.insertGroup(root.children().index(node.parent()) + 1, title)
        return root.insertGroup(0, title)

    def _load_network(self, made: Made) -> list[QgsVectorLayer]:
        path = Path(made.results["OUTPUT"])
        name = Path(made.parameters["INPUT"] if made.tool == "import_inp" else path).stem
        group = self._new_group(name, is_on_top=False)
        titles = {"nodes": _("Nodes"), "links": _("Links")}
        layers = [
            self._load(f"{path}|layername={n}", f"{name} — {t}", group) for n, t in titles.items()
        ]
        for sheet, layer in zip(titles, layers, strict=True):
            columns, has_crs = layer.fields().names(), layer.crs().isValid()
            apply_style(
                layer, plain_style(sheet, columns, _usual_length(layers[1]), has_crs=has_crs)
            )
        return layers

    def _follow(self, made: Made, nodes: QgsVectorLayer, links: QgsVectorLayer) -> None:
        session, path = self._session, file_of(nodes)[0]
        chosen = {"nodes": nodes.id(), "pipes": links.id()}
        if made.tool in STARTS or not made.is_guided:
            is_study = (
                path is not None
                and path.suffix.lower() == ".gpkg"
                and made.results.get("OUTPUT") == str(path)
            )
            session.start_afresh(chosen, path if is_study else None)
        else:
            put_aside(self._project, map(session.layer, KINDS), is_aside=True)
            own = session.settings.own
            previous = {key: own[key] for key in _OF_ONE_NETWORK if key in own}
            theme = {"link_theme": "diameter"} if made.tool == "size_pipes" else {}
            session.change_network(
                dict.fromkeys(KINDS, "") | chosen | theme | {"previous": previous}
            )
        if path and path.parent == spare_folder() and not project_folder(self._project):
            session.settings.put({"spare": [*(session.get("spare") or ()), str(path)]})
        if not self._project.crs().isValid():
            self._project.setCrs(links.crs())

    def go_back(self) -> None:
        """Take up again the layers that the last network was made from."""
        session = self._session
        put_aside(self._project, [session.layer(role) for role in KINDS], is_aside=True)
        usual = dict.fromkeys(KINDS, "") | {"link_theme": None, "previous": None}
        session.change_network(usual | session.get("previous"))
        put_aside(self._project, [session.layer(role) for role in KINDS], is_aside=False)
        session.study_changed()

    def _after_following(self, tool: str) -> None:
        self._session.study_changed(runs=tool != "new_network")
        self.followed.emit(tool)

    def _record(self, made: Made) -> dict[str, Any]:
        """A run as the project keeps it. The layers that it was given become the study's."""
        session, tool = self._session, TOOLS[made.tool]
        typed = {
            one.name: made.parameters[one.name]
            for one in tool.inputs
            if one.name in made.parameters and not one.stored and one.name != "SCENARIO"
        }
        for one in (one for one in tool.inputs if one.key in _ADOPTED):
            if self._project.mapLayer(name := str(made.parameters.get(one.name) or "")):
                session.settings.own[one.key] = name
        figures = {name: made.results.get(name) for name, _label in tool.numbers}
        return {
            "given": typed,
            "fed": taken_from_others(made.tool, typed, session.records.runs),
            "figures": figures,
            "file": self._project.writePath(made.results.get("OUTPUT") or ""),
        }

    def _load_results(self, made: Made, *, with_network: bool) -> QgsLayerTreeGroup | None:
        found = {
            made.results[name]: title
            for name, (title, count) in made.layers.items()
            if count and name in made.results
        }
        scenario = self._session.settings.scenario_of(made.tool)
        if with_network:
            titles = {"nodes": _("Pressure (m)"), "links": _("Links")}
            found |= {
                f"{made.results['OUTPUT']}|layername={n}": of_scenario(t, scenario)
                for n, t in titles.items()
            }
        if not found:
            return None
        tool = _(TOOLS[made.tool].title)
        group = self._new_group(of_scenario(tool, scenario), is_on_top=True)
        for source, name in found.items():
            layer = self._load(source, " — ".join(dict.fromkeys([name, tool])), group)
            layer.setCustomProperty(REPLACED_PROPERTY, 1)  # so that it is not taken for an input
            if made.tool == "compare_scenarios":
                self._split_by_scenario(layer, group)
        return group

    def _split_by_scenario(self, layer: QgsVectorLayer, group: QgsLayerTreeGroup) -> None:
        """Its style draws the first scenario. Each of the others gets a copy, unticked."""
        first, *others = dict.fromkeys(one["scenario"] for one in layer.getFeatures())
        for name in others:
            title = layer.name().replace(of_scenario("", first), of_scenario("", name))
            copy = self._load(layer.source(), title, group)
            group.findLayer(copy.id()).setItemVisibilityChecked(False)
            group.findLayer(copy.id()).setExpanded(False)
            for rule in top.children() if (top := top_rule(copy)) else ():
                test = rule.filterExpression()
                rule.setFilterExpression(
                    test.replace(f'"scenario" = {literal(first)}', f'"scenario" = {literal(name)}')
                )

    def _demand_of(self, made: Made, group: QgsLayerTreeGroup | None) -> dict[str, Any]:
        """The settings by which the network takes the demand that was forecast."""
        unset = dict.fromkeys(("total_ls", "peak_factor", "allocation", "demand_kind"))
        if group is not None:
            group.setItemVisibilityChecked(not self._session.layer("pipes"))
            return unset | {"zones": group.findLayerIds()[0], "customers": ""}
        return unset | {"total_ls": made.results["PEAK_FLOW"], "demand_kind": "peak-hour"}

    def _take_in(self, made: Made) -> None:
        session, makes_network = self._session, made.tool in MAKES_NETWORK
        session.settings.read()
        record = self._record(made)
        is_followed = makes_network and (made.tool in STARTS or not session.settings.scenario)
        if is_followed:
            self._follow(made, *self._load_network(made))
        if made.tool not in STARTS:
            group = self._load_results(made, with_network=makes_network and not is_followed)
            if made.tool == "water_needs":
                session.update(demand := self._demand_of(made, group))
                record["gave"] = {
                    key: demand[key] for key in ("zones", "total_ls") if demand.get(key)
                }
                session.told.emit(_("The network now takes this demand, at the peak hour."), False)
            session.records.keep(made.tool, record, group)
        if is_followed:
            self._after_following(made.tool)
        else:
            session.study_changed()
