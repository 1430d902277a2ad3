"""Reads the schema's fields from one table, and says which column it took for what."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...advice import with_flag
from ...columns import Array
from ...i18n import _, format_number
from ...network import schema
from ...problems import listed
from ...questions import ANY_OTHER, as_number
from . import units, values
from .cells import AMBIGUOUS, UNREADABLE, Reading, agree, cell_number
from .values import as_texts, each_distinct, fold
from .vocabulary import Match, quantity_of
from .word_sheet import ASKING, WordSheet

_LARGEST = 1e9
"""Seguia's choice: beyond any real value in any field."""
_UNIT_COLUMN = re.compile(r"(\w*?)(?:units?|unites?|uom|unidade?)|unit(?:e|s)?(\w+)")
_OFTEN_IN_THOUSANDS = ("length", "level", "bore")
"""The quantities in which 1,234 is more likely over a thousand than given to three decimals."""


class Sheet(WordSheet):
    """One table in one role, such as the pipes."""

    @cached_property
    def _decimal_marks(self) -> set[str]:
        cells = self.table.cells
        columns = {m.column for m in self._matches if quantity_of(m.field)}
        return values.decimal_marks(c for name in columns for c in cells[name].dropna().unique())

    def parse(
        self, match: Match, prepare: Callable[[str], str] = str, mark: str = ""
    ) -> tuple[Reading, Array]:
        """The numbers of a column, and what is wrong with each cell. `mark` is its decimal mark."""
        column, quantity = self.table.cells[match.column], quantity_of(match.field)
        if column.dtype.kind in "fiu":
            read = np.zeros((len(column), 3)) + [0, np.nan, 0]
            read[:, 0] = column.to_numpy(dtype=float, na_value=np.nan)
            read[np.isinf(read[:, 0])] = [np.nan, np.nan, 1]
        else:
            codes, distinct = pd.factorize(column.to_numpy(dtype=object))
            typed = [prepare(cell) if isinstance(cell, str) else cell for cell in distinct]
            stated = mark or self.options.decimal
            marks = set(stated or values.decimal_marks(typed) or self._decimal_marks)
            parsed = [cell_number(cell, quantity, marks, sure=bool(stated)) for cell in typed]
            read = np.array([*parsed, (np.nan, np.nan, 0)], dtype=float)[codes]
        found = np.where(np.isin(read[:, 0], values.PLACEHOLDERS), np.nan, read[:, 0])
        if match.column == match.field and self.is_own:
            found = np.where(read[:, 0] > -9999, read[:, 0], found)
        return Reading(match, found, read[:, 1]), read[:, 2]

    def reading(
        self,
        field: str,
        matches: list[Match] | None = None,
        prepare: Callable[[str], str] = str,
    ) -> Reading | None:
        """The numbers of a field's best column. Of two equally good ones that differ, it asks."""
        matches = self.candidates(field) if matches is None else matches
        if not matches:
            return None
        rivals = [self.parse(m, prepare) for m in matches if m.rank == matches[0].rank]
        best, faults = max(rivals, key=lambda rival: np.isfinite(rival[0].values).sum())
        self.take(field, best.match.column)
        if others := [rival.match.column for rival, _faults in rivals if not agree(best, rival)]:
            chosen = self._which_column(field, best.match.column, others)
            best, faults = next(rival for rival in rivals if rival[0].match.column == chosen)
            self.take(field, chosen)
        if self.role not in ASKING:
            self.report(
                faults == UNREADABLE, field, _("“{value}” is not a number."), _("Correct it.")
            )
            self.report(faults == AMBIGUOUS, field, *_ambiguity())
            return best
        if (faults == AMBIGUOUS).any():
            mark = self._which_mark(best.match, faults == AMBIGUOUS)
            settled = self.parse(best.match, prepare, mark)[0]
            best = replace(best, values=np.where(faults == AMBIGUOUS, settled.values, best.values))
        best = self._without_unreadable(
            best, (faults == UNREADABLE) | (np.abs(best.values) > _LARGEST)
        )
        return self._with_unit_column(best)

    def _with_unit_column(self, reading: Reading) -> Reading:
        """A reading with the units that a column such as DIAM_UNIT or UOM gives, row by row."""
        match, quantity = reading.match, quantity_of(reading.match.field)
        if not quantity or self.is_written or self.stated(self.options.units, match.field):
            return reading
        known = units.spellings(quantity)
        for name in self.table.cells:
            named = _UNIT_COLUMN.fullmatch(fold(name))
            stem = (named[1] or named[2] or "") if named else None
            is_its = stem and (fold(match.column).startswith(stem) or match.field.startswith(stem))
            if not is_its and (stem != "" or match.units or quantity in ("length", "level")):
                continue
            found = each_distinct(self.words(name), lambda word: known.get(fold(word)))
            is_vague = not is_its and quantity in ("bore", "roughness") and "m" in found
            if pd.notna(found).any() and not is_vague:
                self.take(f"unit ({match.field})", name)
                sizes = each_distinct(found, lambda unit: units.size(quantity, unit), np.nan)
                self.origin.derived.add(match.field)
                sizes = np.where(np.isnan(reading.sizes), sizes.astype(float), reading.sizes)
                return replace(reading, sizes=sizes)
        return reading

    def _which_column(self, field: str, best: str, others: list[str]) -> str:
        text = _("Both {one} and {other} could be {field}, and they differ.")
        return self.ask(
            "two-columns",
            field,
            text.format(one=best, other=others[0], field=field),
            word="column",
            proposed=best,
            proposal=_("read {column}").format(column=best),
            choices=tuple(others),
            cure=self.mapping_cure(field, best),
        )

    def _which_mark(self, match: Match, where: Array) -> str:
        """The decimal mark of a column with numbers such as 1,234."""
        first = as_texts(self.table.cells[match.column][where])[0]
        used, unused = (",", ".") if "," in first else (".", ",")
        are_thousands = quantity_of(match.field) in _OFTEN_IN_THOUSANDS or self._decimal_marks
        text, cure = _ambiguity()
        answer = self.ask(
            "bad-value",
            match.field,
            text.format(value=first),
            where,
            word="separator",
            proposed="thousands" if are_thousands else "decimals",
            proposal=_("thousands") if are_thousands else _("decimals"),
            choices=("thousands", "decimals"),
            cure=cure,
        )
        return used if answer == "decimals" else unused

    def _without_unreadable(self, reading: Reading, where: Array) -> Reading:
        field = reading.match.field
        if not where.any() or (field == "diam_mm" and self.options.default_diam_mm):
            return reading
        words = pd.unique(as_texts(self.table.cells[reading.match.column][where]))
        is_one = len(words) == 1 and ANY_OTHER not in self.meanings(reading.match.column)
        answer = self.ask(
            "bad-value",
            field,
            _("“{value}” is not a number.").format(value=listed(words, 4)),
            where,
            word=words[0] if is_one else ANY_OTHER,
            proposed="empty",
            proposal=_("take it as empty"),
            number=_("in the column's unit"),
        )
        return replace(reading, values=np.where(where, as_number(answer), reading.values))

    def mapping_cure(self, field: str, column: str, role: str = "") -> str:
        """How to name a field's column, in this layer's role or another."""
        key = f"{role or self.role}.{field}"
        cure = _("Name the column of {key} in the field mapping.").format(key=key)
        return with_flag(cure, f"--field {key}={column}")

    def unit(self, reading: Reading) -> str | None:
        """The unit that the user or the column's name states, if they state one."""
        match = reading.match
        if stated := self.stated(self.options.units, match.field):
            return units.spellings(quantity_of(match.field)).get(fold(stated))
        return match.units[0] if len(match.units) == 1 and not match.is_hint else None

    def which_unit(self, field: str, text: str, likely: str, quantity: str = "") -> str:
        """Ask for a field's unit."""
        names = units.names(quantity or quantity_of(field))
        cure = _("Or state the unit of {field} in the field mapping.").format(field=field)
        return self.ask(
            "which-unit",
            field,
            text,
            word="unit",
            proposed=likely,
            proposal=likely,
            choices=tuple(names),
            cure=with_flag(cure, f"--unit {field}={likely}"),
        )

    def convert(
        self, reading: Reading, inferred: str | None, likely: str = "", *, is_proven: bool = False
    ) -> Array:
        """The values in Seguia's unit. `inferred` stands in for an unstated unit; without one, the
        `likely` one is proposed. One that `is_proven` outweighs the letter left by a cut name."""
        match, quantity = reading.match, quantity_of(reading.match.field)
        is_named_otherwise = bool(match.units) and inferred not in match.units
        if match.implies == "unit" or (is_named_otherwise and not (match.is_hint and is_proven)):
            inferred = None
        unit = self.unit(reading) or inferred
        if unit is None and len(reading.bare):
            text = _("Its unit is not stated, and more than one is plausible.")
            if self.role in ASKING:
                some = listed([format_number(v) for v in pd.unique(reading.bare)[:3]])
                text += " " + _("It holds values such as {values}.").format(values=some)
            if match.units and likely not in match.units:
                likely = match.units[0]
            unit = self.which_unit(match.field, text, likely or units.names(quantity)[0])
        self.take(match.field, match.column, unit or "")
        size = units.size(quantity, unit) if unit else 1.0
        return np.asarray(reading.values * np.where(np.isnan(reading.sizes), size, reading.sizes))

    def signed(self, reading: Reading, spec: schema.Field, where: Any = True) -> Reading:
        """A reading without the placeholders, and the impossible values, of a field's sign.

        Only the rows `where` the field applies keep a value.
        """
        found = np.where(where, reading.values, np.nan)
        if spec.sign == "any":
            return replace(reading, values=found)
        found[(found == -1) | ((found == 0) & (spec.sign == "positive"))] = np.nan
        negative, text, answer = found < 0, _("{value} is negative."), "empty"
        if self.role not in ASKING:
            self.report(negative, spec.name, text, _("Correct it."))
        elif negative.any():
            answer = self.ask(
                "bad-value",
                spec.name,
                text.format(value=format_number(found[negative][0])),
                negative,
                word="negative",
                proposed="empty",
                proposal=_("take it as empty"),
                choices=("positive",),
            )
        found[negative] = -found[negative] if answer == "positive" else np.nan
        return replace(reading, values=found)

    def number(
        self, spec: schema.Field, unit: str | None = None, where: Any = True, likely: str = ""
    ) -> Array | None:
        """A numeric field in Seguia's unit; None if the table lacks it."""
        reading = self.reading(spec.name)
        if reading is None:
            return None
        reading = self.signed(reading, spec, where)
        return self.convert(reading, unit, likely) if quantity_of(spec.name) else reading.values

    def field(self, spec: schema.Field, unit: str | None = None, likely: str = "") -> Array | None:
        """A field by its declared type, empty on the kinds of feature it does not apply to."""
        if not self.candidates(spec.name):
            return None
        applies = np.asarray(self.rows["kind"].isin(spec.kinds)) | (not spec.kinds)
        if spec.type == "real":
            return self.number(spec, unit, applies, likely)
        if spec.type == "flag":
            found = self.flag(spec.name)
            return None if found is None else np.where(applies, found, np.nan)
        found = (
            self.choice(spec.name, spec.name, spec.choices)
            if spec.choices
            else self.text(spec.name)
        )
        return None if found is None else np.where(applies, found, np.array(None))


def _ambiguity() -> tuple[str, str]:
    return (
        _("In “{value}” the separator could be for decimals or thousands."),
        with_flag(_("Set the decimal separator."), "--decimal"),
    )
