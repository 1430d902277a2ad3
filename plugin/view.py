"""Shows the panel's result on the map: its themes, its moment, and whether it still holds."""

from dataclasses import replace

import numpy as np
import pandas as pd
from qgis.core import QgsProject

from ..core.hydraulics.at_time import clock_of, network_at
from ..core.hydraulics.results import Limits
from ..core.hydraulics.solution import solved
from ..core.i18n import _
from ..core.network.model import Network
from ..core.result import Result
from ..core.styles.layers import Layer, layers_of, title_for
from ..core.styles.surface import pressure_surface
from ..core.styles.themes import with_inactive
from ..core.styles.value_themes import link_theme, node_theme
from ..layers.labels import is_written_back, label_once
from ..layers.print_layout import show_captions
from ..layers.results import Drawing, ResultLayers
from ..layers.sources import TABLES_PROPERTY
from ..layers.styling import mark_stale
from ..layers.write_back import holds_results
from .runner import Outcome
from .settings import Settings

THEME_KEYS = {"node_theme": "nodes", "link_theme": "links"}
_MOST_VALUES = 200_000
"""Seguia's choice: enough values, from times spread over the run, to set a theme's classes."""


def _all_times(result: Result) -> Network:
    """The features at many times, one below the other, so that a colour means the same all day."""
    network, count = result.network, len(solved(result).times_s)
    wanted = min(count, max(_MOST_VALUES // max(len(network.links), 1), 3), 49)
    steps = np.unique(np.linspace(0, count - 1, wanted).round().astype(int))
    times = [network, *(network_at(result, step) for step in steps)]
    layers = {
        name: pd.concat([getattr(one, name) for one in times], ignore_index=True)
        for name in ("nodes", "links")
    }
    return replace(network, **layers)


class View:
    """`step` is the reported time that is shown; None for each feature's worst."""

    def __init__(self, project: QgsProject, settings: Settings) -> None:
        self._project, self._settings = project, settings
        self.layers = ResultLayers(project)
        self.outcome: Outcome | None = None
        self.step: int | None = None
        self.is_stale = self._is_demand_doubted = False
        self._over_time: Network | None = None

    @property
    def result(self) -> Result | None:
        """The last result, if the last run gave one."""
        return self.outcome.result if self.outcome else None

    @property
    def steps(self) -> int:
        """How many times can be shown; 0 in a steady state."""
        is_timed = self.result is not None and self.result.network.options.duration_h > 0
        return len(solved(self.result).times_s) if self.result and is_timed else 0

    @property
    def moment(self) -> str:
        """Which moment the map shows; empty in a steady state."""
        if not self.steps or self.result is None:
            return ""
        if self.step is None:
            return _("Each feature at its worst moment")
        day, hour, minute = clock_of(self.result, self.step)
        is_long = clock_of(self.result, self.steps - 2)[0] > 1 or day > 1
        text = _("Day {day}, {hour}:{minute:02d}") if is_long else _("At {hour}:{minute:02d}")
        text = text.format(day=day, hour=hour, minute=minute)
        if not self.result.network.options.clock_start_h:
            return text
        hours = round(solved(self.result).times_s[self.step] / 3600, 2)
        return _("{time}, {hours:g} h from the start").format(time=text, hours=hours)

    def _shown(self, result: Result) -> Result:
        if self.step is None:
            return result
        return replace(result, network=network_at(result, self.step))

    def _themed(self, result: Result, shown: Result) -> dict[str, Layer]:
        layers, network, limits = layers_of(shown), result.network, result.limits or Limits()
        names = {role: self._settings.get(key) for key, role in THEME_KEYS.items()}
        if self.step is not None and names != {"nodes": "pressure", "links": "velocity"}:
            network = self._over_time = self._over_time or _all_times(result)
        themes = {}
        if names["nodes"] != "pressure":
            at_a_time = self.step is not None
            themes["nodes"] = node_theme(names["nodes"], network, limits, at_a_time=at_a_time)
        if names["links"] != "velocity":
            themes["links"] = link_theme(names["links"], network, limits)
        for role, plain in themes.items():
            has_inactive = len(layers[role].rows) > len(getattr(result.network, role))
            theme = with_inactive(plain) if has_inactive else plain
            theme = replace(theme, title=title_for(network, theme.title))
            layers[role] = replace(layers[role], theme=theme, clock=None)
        if self.outcome and self.outcome.changes:
            layers["changes"] = self.outcome.changes
        return layers

    def show(self, outcome: Outcome | None) -> None:
        """Show what a run gave; None for a project that was just opened."""
        self.outcome, self._over_time = outcome, None
        if self.step is not None and self.step >= self.steps:
            self.step = None
        if outcome is not None and outcome.result is None:
            self.layers.empty()  # old figures must not pass for those of the layers as they are
        elif outcome is not None and outcome.result is not None:
            layers = self._themed(outcome.result, self._shown(outcome.result))
            if self.step is not None:
                outcome.drawings = {role: Drawing(layers[role]) for role in outcome.drawings}
            self.layers.show(layers, outcome.drawings)
            outcome.drawings = {}
            self.show_surface()
            if outcome.tables and (nodes := self.layers.find("nodes")):
                nodes.setCustomProperty(TABLES_PROPERTY, str(outcome.tables))
        self.mark(is_stale=outcome is None and bool(self.layers.all()))

    def show_surface(self) -> None:
        """Draw the pressure surface of the moment shown, if one is wanted."""
        if self.outcome is None or (result := self.result) is None:
            return
        surface = self.outcome.surface
        if surface is not None and self.step is not None:
            surface = pressure_surface(self._shown(result).network, result.service_areas)
        if surface is None:
            self.layers.remove("surface")
            return
        folder, limits = self._settings.store.results_folder(), result.limits or Limits()
        self.layers.show_surface(surface, result.network.nodes.crs, limits, folder)

    def show_step(self, step: int | None) -> None:
        """Put the values of another moment into the layers."""
        if step != self.step and (result := self.result) is not None:
            self.step = step
            self.layers.show(self._themed(result, self._shown(result)), {})
            self.show_surface()
            self._caption()

    def restyle(self, key: str) -> None:
        """Draw the nodes or the links by the theme that is now chosen."""
        if (result := self.result) is not None:
            role = THEME_KEYS[key]
            self.layers.restyle(role, self._themed(result, self._shown(result))[role], forced=True)
            self._caption()
            label_once(self._project)

    def caption(self) -> list[str]:
        """The lines under a printed map."""
        if self.result is None:
            lines = [] if self.is_stale else [_("There is no result: the last run failed.")]
        else:
            lines = self.result.summary()
        if self.moment:
            text = _("Map: {moment}. The figures below are those of the whole run.")
            lines.insert(0, text.format(moment=self.moment))
        return [self.staleness, *lines] if self.staleness else lines

    @property
    def staleness(self) -> str:
        """Why the result is out of date; empty if it is not."""
        if self.is_stale:
            return _("OUT OF DATE: the layers or settings have changed. Press Run.")
        text = _(
            "OUT OF DATE: the demand comes from a forecast whose inputs have changed. Run “Water "
            "demand” again."
        )
        return text if self._is_demand_doubted and self.result else ""

    def doubt_demand(self, *, is_doubted: bool) -> None:
        """Say whether the forecast that gave the demand is out of date."""
        if is_doubted != self._is_demand_doubted:
            self._is_demand_doubted = is_doubted
            self.mark(is_stale=self.is_stale)
        label_once(self._project)

    def _caption(self) -> None:
        ending = _("{title} (out of date)").format(title="") if self.staleness else ""
        self.layers.name(ending, "" if self.step is None else f" · {self.moment}")
        if self._project.layoutManager().printLayouts() and (self.outcome or self.is_stale):
            show_captions(self._project, self.caption())

    def mark(self, *, is_stale: bool) -> None:
        """Let all that shows the result say whether it is out of date."""
        self.is_stale, outcome = is_stale, self.outcome
        self._caption()
        for role in ("nodes", "pipes"):
            layer = self._settings.layer(role)
            if layer is not None and is_written_back(layer) and (outcome or is_stale):
                result = None if is_stale else self.result
                holds = outcome and result and holds_results(result, outcome.log, role, layer)
                label = _("OUT OF DATE: run, and write back again")
                mark_stale(layer, "" if holds and not self._is_demand_doubted else label)
        label_once(self._project)
