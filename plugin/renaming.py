"""Where patterns and curves are named, and how those places follow a new name."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd
from qgis.core import QgsVectorLayer

from ..core.i18n import _
from ..core.network.mentions import OPTION_REFERENCES, REFERENCES
from ..core.network.scenarios import Change, Scenarios
from ..core.network.study import Study
from .session import Session
from .study_store import with_settings
from .tables import read_table


def _columns(session: Session, table: str) -> Iterator[tuple[QgsVectorLayer, str, str, int]]:
    """Each layer that names some, with its kind, Seguia's field, and the number of its column."""
    for fields in map(session.edits.fields_of, session.edits.layers):
        for frame, field, _only in REFERENCES[table]:
            at = fields.layer.fields().indexOf(fields.column(field) or "")
            if frame == fields.name and at >= 0:
                yield fields.layer, frame, field, at


def _naming_changes(session: Session, table: str) -> set[Change]:
    places = {(frame, field) for frame, field, _only in REFERENCES[table]}
    places |= {("options", name) for name, of in OPTION_REFERENCES.items() if of == table}
    for layer, frame, _field, at in _columns(session, table):
        places.add((frame, layer.fields().at(at).name()))
    changes = (one for scenario in session.settings.scenarios.values() for one in scenario.changes)
    return {one for one in changes if (one.layer, one.field) in places}


def names_in_use(session: Session, table: str) -> set[str]:
    """The "patterns" or the "curves" that features or any scenario name."""
    used = {change.value for change in _naming_changes(session, table)}
    for layer, _frame, _field, at in _columns(session, table):
        used |= set(map(str, layer.uniqueValues(at)))
    return used | (set(read_table(session, "demands")["pattern"]) if table == "patterns" else set())


def _rename_in_layers(session: Session, table: str, names: Mapping[str, str]) -> None:
    cells = []
    for layer, _frame, field, at in _columns(session, table):
        found = [(one.id(), names.get(str(one[at]))) for one in layer.getFeatures()]
        for new in {name for _key, name in found if name}:
            session.edits.fields_of(layer).check({field: new})
        cells += [(layer, key, at, name) for key, name in found if name]
    if cells:
        with session.undo.command(_("Change features"), list({cell[0] for cell in cells})):
            for layer, key, at, name in cells:
                layer.changeAttributeValue(key, at, name)
        session.edits.as_base()


def rename(session: Session, table: str, names: Mapping[str, str]) -> dict[str, pd.DataFrame]:
    """Let the layers, scenarios and settings use new names, by the old ones. Returns the small
    tables that are to be stored with them. Raises `DataError` if a layer cannot take a name."""
    _rename_in_layers(session, table, names)
    settings, naming = session.settings, _naming_changes(session, table)

    def followed(one: Change) -> Change:
        return replace(one, value=names.get(one.value, one.value)) if one in naming else one

    def with_pattern(study: Study) -> Study:
        new = names.get(str(settings.store.study.settings.get("pattern")))
        return with_settings(study, {"pattern": new}) if new and table == "patterns" else study

    scenarios: Scenarios = {
        name: replace(one, changes=tuple(map(followed, one.changes)))
        for name, one in settings.scenarios.items()
    }
    settings.keep_scenarios(scenarios)
    settings.store.change(with_pattern)
    session.edits.forget_steps()
    demands = read_table(session, "demands")
    if table != "patterns" or not demands["pattern"].isin(names).any():
        return {}
    return {"demands": demands.assign(pattern=demands["pattern"].map(lambda n: names.get(n, n)))}
