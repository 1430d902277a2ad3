"""Finds the schema's fields in one table, reads its words, and asks about unknown ones."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ...advice import with_flag, with_qgis_hint
from ...columns import Array, fresh_ids
from ...i18n import _
from ...problems import Log, Origin, listed
from ...questions import ANY_OTHER, Doubt, names_for, refuse_meaning, settle
from ..answers import for_layer, is_written, values_for
from ..table import ReadOptions, Table
from . import values
from .cells import has_any, is_filled, is_nothing, meanings_under, translated
from .meanings import meaning_in_words
from .values import as_texts, each_distinct, fold
from .vocabulary import Match, choices, codes, mapped, recognise

_OWN_NAMES = {"elev_m", "demand_ls", "from_node", "diam_mm"}


ASKING: tuple[str, ...] = ("nodes", "pipes", "reservoirs", "tanks", "pumps", "valves")
ASKING += ("zones", "facilities", "customers")
"""The layers whose doubts are questions. In any other table they are errors."""
_SAY_NO = ("open", "in_service")
"""The flags in which a column of zeros says much."""
_MOST_WORDS = 3
"""Seguia's choice: more unknown words with one proposal are a single question."""


class WordSheet:
    """One table in one role, such as the pipes. `Sheet` adds its numbers."""

    def __init__(self, table: Table, role: str, kind: str, options: ReadOptions, log: Log) -> None:
        self.table, self.role, self.log = table, role, log
        self.options = for_layer(options, role, table, log)
        self.is_own = "id" in table.cells and not _OWN_NAMES.isdisjoint(table.cells)
        """Whether the table is in Seguia's schema, so that its names are taken literally."""
        self.is_written = is_written(table)
        """Whether Seguia wrote it, so that the user's columns in it have been read already."""
        self.columns: dict[str, str] = {}
        self._units: dict[str, str] = {}
        self.origin = log.origins[kind] = log.layers[role] = Origin(
            table.name, self.columns, self._units
        )
        self._candidates: dict[str, list[Match]] = {}
        self._taken: dict[str, str] = {}
        self._matches = [match for name in table.cells for match in recognise(name, role)]
        self.given = table.cells
        """The cells as they are in the layer. Those of `table` hold what their words mean."""
        if role in ASKING:
            self._translate()
        self.rows = gpd.GeoDataFrame(
            {"id": np.arange(1, len(table.cells) + 1), "kind": kind}, geometry=table.shapes.array
        )
        """The features as read so far; messages name them by their `id`."""
        self.typed_ids: Array | None = None
        """The ids before any was changed to tell it from another."""
        if any("\ufffd" in name for name in table.cells):
            text = _("Some field names are garbled, as the layer's encoding is wrong.")
            cure = with_flag(_("Set the right encoding."), "--encoding")
            cure = with_qgis_hint(cure, _("In QGIS, it is in the layer's properties."))
            log.error("encoding", text, cure, table.name)

    def __len__(self) -> int:
        return len(self.rows)

    def fields_of(self, column: str) -> set[str]:
        """The fields that a column is named for, or mapped to."""
        found = {match.field for match in self._matches if match.column == column}
        for key, name in self.options.fields.items():
            layer, _dot, field = key.rpartition(".")
            if layer in ("", self.role) and name and fold(name) == fold(column):
                found.add(field)
        return found

    def meanings(self, column: str) -> dict[str, str]:
        """What the user says that the words of a column mean."""
        if not self.options.values:
            return {}
        names = names_for(self.role, column, *self.fields_of(column))
        found: dict[str, str] = {}
        for stated in reversed(values_for(self.options, is_written=self.is_written)):
            found |= meanings_under(stated, names)
        return found

    def _translate(self) -> None:
        present, changed = set(map(fold, self.given)), {}
        for name, column in self.given.items():
            coded, beside = ({}, set()) if self.is_written else codes(name)
            meanings = (coded if not beside or beside & present else {}) | self.meanings(name)
            if meanings and (meant := translated(column, meanings)) is not column:
                changed[name] = meant
                self.origin.derived.update(self.fields_of(name))
        if changed:
            cells = pd.DataFrame(dict(self.given.items()) | changed)
            self.table = replace(self.table, cells=cells)

    def replace_columns(self, columns: Mapping[str, pd.Series]) -> None:
        """Take other cells for some columns, before any but the ids is read."""
        self.given = pd.DataFrame(dict(self.given.items()) | dict(columns))
        self.table = replace(self.table, cells=self.given)
        self._candidates.clear()
        self._translate()
        self.origin.derived.update(name for column in columns for name in self.fields_of(column))

    def stated(self, settings: Mapping[str, str], field: str) -> str | None:
        """What the user stated for a field, for this layer or for all."""
        return settings.get(f"{self.role}.{field}", settings.get(field))

    def candidates(self, field: str) -> list[Match]:
        """The columns that may hold a field, best first. One with only placeholders comes last."""
        if field not in self._candidates:
            self._candidates[field] = self._ranked(field)
        return self._candidates[field]

    def _ranked(self, field: str) -> list[Match]:
        cells, column = self.table.cells, self.stated(self.options.fields, field)
        if column is not None:
            named = [name for name in cells if name == column] or [
                name for name in cells if column and fold(name) == fold(column)
            ]
            if named:
                known = (m for m in self._matches if (m.field, m.column) == (field, named[0]))
                match = next(known, None) or mapped(named[0], field, self.role)
                return [replace(match, implies="") if match.implies == "weak" else match]
            if column and f"{self.role}.{field}" in self.options.fields:
                text = _("There is no column {column}.").format(column=column)
                cure = _("Its columns are: {columns}.").format(columns=", ".join(cells))
                self.log.error("mapping", text, cure, self.table.name, field)
            if not column:
                return []
        found = [m for m in self._matches if m.field == field and has_any(cells[m.column])]
        own = [m for m in found if m.column == field and (self.is_own or "_" in field)]
        if own:
            return own
        filled = [m for m in found if field in _SAY_NO or has_any(cells[m.column], is_filled)]
        return sorted(filled or found, key=lambda match: match.rank)

    def implying(self, field: str, meaning: str) -> list[Match]:
        """The columns whose names stand for a field in one sense, even if a better one holds it."""
        return [m for m in self._matches if (m.field, m.implies) == (field, meaning)]

    def take(self, field: str, column: str, unit: str = "") -> None:
        """Record that a field was read from a column."""
        self.columns[field], self._units[field] = column, unit
        self._taken[field] = (
            column if column == field else f"{field.partition(' (')[0]} = {column}"
        ) + (f" ({unit})" if unit else "")

    def tell(self) -> None:
        """Log the columns that were read, unless each one's name says it all."""
        if any(told != field for field, told in self._taken.items()):
            self.log.note(", ".join(self._taken.values()), self.table.name)

    def ask(self, code: str, field: str, text: str, where: Any = None, **more: Any) -> str:
        """The answer to a `Doubt` about some rows, or else about a whole column."""
        rows = self.rows if where is None else self.rows[where]
        doubt = Doubt(
            code=code,
            text=text,
            rows=rows,
            role=self.role,
            field=field,
            is_whole=where is None,
            **more,
        )
        if self.role in ASKING:
            return settle(doubt, self.options, self.log)
        column = doubt.column or self.columns.get(field, field)
        self.log.error(code, text, doubt.cure, self.table.name, column)
        self.log.refused.add(f"{self.table.name}.{field}")
        return doubt.proposed

    def report(self, where: Array, field: str, text: str, cure: str) -> None:
        """Record an error about some cells, which `text` may quote as {value}."""
        typed = as_texts(self.table.cells[self.columns[field]][where])
        self.log.each("error", "bad-value", self.rows[where], text, cure, field=field, value=typed)

    def explained(
        self,
        match: Match,
        typed: Array,
        known: Mapping[str, str],
        propose: Callable[[str], str],
        text: str = "",
    ) -> Array:
        """The meaning of each word that is not None, by a question for each unknown one.

        `known` gives the meaning of any folded spelling; `text` may quote the word as {value}.
        """
        found = each_distinct(typed, lambda word: known.get(fold(values.without_decimals(word))))
        unknown, said = pd.notna(typed) & pd.isna(found), self.meanings(match.column)
        allowed, text = (
            tuple(dict.fromkeys(known.values())),
            text or _("“{value}” is not understood."),
        )
        if self.role not in ASKING:
            cure = _("Use one of: {choices}.").format(choices=", ".join(allowed))
            self.report(unknown, match.field, text, cure)
            return found
        groups: dict[str, list[str]] = {}
        for word in pd.unique(typed[unknown]):
            if word in said.values():
                refuse_meaning(word, allowed, self.log, self.table.name, match.column)
            else:
                groups.setdefault(propose(word), []).append(word)
        rest = max(groups, key=lambda meaning: len(groups[meaning]), default="")
        for meaning, words in groups.items():
            are_many = ANY_OTHER in said or (meaning == rest and len(words) > _MOST_WORDS)
            for these in [words] if are_many else [[word] for word in words]:
                where = unknown & pd.Series(typed).isin(these).to_numpy()
                found[where] = self.ask(
                    "bad-value",
                    match.field,
                    text.format(value=listed(these, _MOST_WORDS + 1)),
                    where,
                    column=match.column,
                    word=ANY_OTHER if are_many else these[0],
                    proposed=meaning,
                    proposal=meaning_in_words(meaning),
                    choices=allowed,
                )
        return found

    def words(self, column: str) -> Array:
        """A column's cells as texts; None where they stand for no value."""
        return each_distinct(
            as_texts(self.table.cells[column]), lambda t: None if t == "-1" or is_nothing(t) else t
        )

    def read_ids(self, prefix: str, *, verbatim: bool = False) -> None:
        """Name the features from the id column, and by row number where it gives no name."""
        ids = np.full(len(self), None, dtype=object)
        for match in self.candidates("id"):
            found = (as_texts if verbatim else values.as_ids)(self.table.cells[match.column])
            if match.implies == "weak" and pd.Series(found).dropna().duplicated().any():
                continue
            if self._is_no_id(found):
                text = _("The column {column} tells no features apart, so it is not their id.")
                self.log.note(text.format(column=match.column), self.table.name)
            else:
                ids = found
                self.take("id", match.column)
                break
        unnamed = np.flatnonzero(pd.isna(ids))
        if len(unnamed):
            ids[unnamed] = fresh_ids([f"{prefix}{row + 1}" for row in unnamed], ids)
        if len(unnamed) and prefix:
            text = _("Features without an id are named by their row, such as {id}.")
            self.log.note(text.format(id=ids[unnamed[0]]), self.table.name)
        self.rows["id"] = ids
        self.origin.listed[:] = [(ids, self.table.keys)]

    def _is_no_id(self, ids: Array) -> bool:
        """Whether a column was left at one value, as a new shapefile's Id is left at 0."""
        if self.role not in ASKING or self.stated(self.options.fields, "id") or not len(ids):
            return False
        return bool(ids[0] in ("0", "-1", "1") and len(ids) > 1 and (ids == ids[0]).all())

    def text(self, field: str) -> Array | None:
        """A text field; None if the table lacks it."""
        for match in self.candidates(field):
            column = self.table.cells[match.column]
            is_placeholder = match.column != field and not has_any(column, is_filled)
            if match.implies != "weak" and not is_placeholder:
                self.take(field, match.column)
                return as_texts(column)
        return None

    def ids(self, field: str) -> Array | None:
        """A field that names other features; None if the table lacks it."""
        if self.text(field) is None:
            return None
        return values.as_ids(self.table.cells[self.columns[field]])

    def choice(self, field: str, listing: str, allowed: tuple[str, ...]) -> Array | None:
        """A field of fixed choices, in any spelling that the vocabulary's `listing` gives. The
        first choice is proposed for an unknown word."""
        known = {fold(choice): choice for choice in allowed}
        known |= {word: c for word, c in choices(listing).items() if c in allowed}
        for match in self.candidates(field):
            typed = self.words(match.column)
            found = each_distinct(typed, lambda t: known.get(fold(values.without_decimals(t))))
            if match.implies == "weak" and pd.isna(found).all():
                continue
            self.take(field, match.column)
            if match.implies == "weak":
                return found
            return self.explained(match, typed, known, lambda _word: allowed[0])
        return None

    def flag(self, field: str) -> Array | None:
        """A yes-or-no field, as 1, 0 or NaN."""
        found = self.choice(field, "flag", ("1", "0"))
        return None if found is None else each_distinct(found, float, np.nan).astype(float)
