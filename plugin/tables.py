"""The study's patterns, curves, controls and rules, as the editors read and store them."""

from collections.abc import Mapping
from contextlib import suppress

import pandas as pd

from ..core.columns import texts
from ..core.io.answers import StudiedOptions
from ..core.io.assemble.reader import read_tables
from ..core.io.formats.study_file import has_options, update_tables
from ..core.network import schema
from ..core.network.activity import whole_layer
from ..core.problems import DataError, Log
from ..layers.given import for_tools
from ..layers.unsaved import table_layers, unsaved_tables
from ..tools.kit.checks import UNSAVED
from .session import Session


def read_table(session: Session, name: str) -> pd.DataFrame:
    """A small table as a run would find it, with all its columns."""
    home, store, tables = session.settings.network_file, session.settings.store, {}
    with suppress(DataError):  # a run tells what is wrong
        kept = store.path if store.exists and not (home and has_options(home)) else home
        unsaved = for_tools({UNSAVED: unsaved_tables(session.project)})[UNSAVED]
        tables = read_tables(home, kept, StudiedOptions(unsaved=unsaved), Log())[0]
    rows = tables.get(name, pd.DataFrame())
    return rows.reindex(columns=list(dict.fromkeys([*schema.TABLES[name], *rows])))


def store_tables(session: Session, tables: Mapping[str, pd.DataFrame]) -> None:
    """Store small tables, show them where they are open, and run again. Raises `DataError`."""
    path = session.tables_file()
    update_tables(path, tables)
    for (file, name), layer in table_layers(session.project).items():
        if file == path.resolve() and name in tables:
            if layer.isEditable():  # the editor started from those edits
                layer.rollBack()
            layer.reload()
    session.study_changed()


def kinds_in(session: Session, name: str) -> dict[str, str]:
    """The kind of each of the "nodes" or the "links", by id."""
    found: dict[str, str] = {}
    if result := session.result:
        rows = whole_layer(result.network, name)
        found = dict(zip(texts(rows, "id"), texts(rows, "kind"), strict=True))
    for fields in map(session.edits.fields_of, session.edits.layers):
        if fields.name == name and (not result or session.is_stale):
            features = fields.layer.getFeatures()
            found |= {id_: fields.kind_of(one) for one in features if (id_ := fields.id_of(one))}
    return found
