"""Resolves the columns in which a link names its two nodes."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
import pandas as pd

from ...columns import Array, positions, texts
from ...geometry import distances, line_ends
from ...i18n import _
from ...network.build.connect import nearest, places
from ...network.build.draft import TOUCH_M, Draft
from ..recognise.sheet import Sheet
from ..recognise.values import as_texts, each_distinct, fold, without_decimals

_ENDS = ("from_node", "to_node")
_AT_NODE_M = 5.0
"""Seguia's choice: a line's end this near a node is at it, allowing for loose drawing."""
_MOST_CONFLICTS = 0.1
"""Seguia's choice: the share of places with several names that typing errors may explain."""


class NodeKeys:
    """Each set of names by which links may call the nodes of some sheets, the ids first."""

    def __init__(self, sheets: list[Sheet]) -> None:
        self._sheets = sheets
        self._columns = [
            {fold(m.column): m.column for field in ("id", "key") for m in sheet.candidates(field)}
            for sheet in sheets
        ]
        self.ids = np.concatenate([texts(sheet.rows, "id") for sheet in sheets] or [np.empty(0)])

    def namesakes(self) -> dict[int, Array]:
        """For each node whose id another had too, the rows of all that had it."""
        sheets = [sheet for sheet in self._sheets if sheet.role in ("nodes", "reservoirs", "tanks")]
        typed = np.concatenate([[], *(sheet.typed_ids for sheet in sheets)])  # type: ignore[list-item]
        is_shared = typed != self.ids[: len(typed)]
        if not is_shared.any():
            return {}
        groups = pd.Series(typed).groupby(typed).indices
        return {int(groups[name][0]): groups[name] for name in typed[is_shared]}

    def __iter__(self) -> Iterator[Array]:
        yield self.ids
        yield from self._others

    @cached_property
    def _others(self) -> list[Array]:
        keys = []
        for name in dict.fromkeys(name for found in self._columns for name in found):
            key = np.concatenate(
                [
                    as_texts(sheet.table.cells[found[name]])
                    if name in found
                    else [None] * len(sheet)
                    for sheet, found in zip(self._sheets, self._columns, strict=True)
                ]
            )
            if not np.array_equal(key, self.ids):
                keys.append(np.where(pd.Series(key).duplicated(keep=False), np.array(None), key))
        return keys


def _loosely(text: str) -> str:
    return without_decimals(text).casefold()


def _find(key: Array, names: Array) -> Array:
    rows = positions(key, names)
    if (rows < 0).any() and (retry := (rows < 0) & pd.notna(names)).any():
        loose = each_distinct(key, _loosely)
        loose[pd.Series(loose).duplicated(keep=False)] = None
        rows[retry] = positions(loose, each_distinct(names[retry], _loosely))
    return rows


def named_ends(sheet: Sheet, field: str) -> dict[str, Array]:
    """The node names in each column that may hold one end."""
    found = {m.column: as_texts(sheet.table.cells[m.column]) for m in sheet.candidates(field)}
    if sheet.is_own:
        return found
    for names in found.values():
        names[np.isin(names, ("-1", "-9999", "NULL"))] = None
    return {column: names for column, names in found.items() if not set(names) <= {None, "0"}}


def _choose_namesakes(
    sheet: Sheet, column: str, rows: Array, keys: NodeKeys, node_xy: Array, end_xy: Array
) -> None:
    """Of the nodes that share a name, take the one at the line's end; at one place, the last."""
    shared = keys.namesakes()
    is_unsure = np.zeros(len(rows), dtype=bool)
    for link in np.flatnonzero(np.isin(rows, list(shared))):
        alike = shared[rows[link]][::-1]
        gaps = distances(node_xy[alike], end_xy[link])
        is_unsure[link] = np.isnan(gaps).any()
        if not is_unsure[link]:
            rows[link] = alike[gaps.round(2).argmin()]
    if is_unsure.any():
        answer = sheet.ask(
            "duplicate-id",
            "from_node",
            _("It names node {name}; several have that id, and no drawing tells which.").format(
                name=keys.ids[rows[is_unsure][0]]
            ),
            is_unsure,
            column=column,
            word="shared",
            proposed="junction",
            proposal=_("the junction"),
            choices=("source",),
        )
        if answer == "source":
            rows[is_unsure] = [shared[row][-1] for row in rows[is_unsure]]


def resolve(sheet: Sheet, keys: NodeKeys, draft: Draft, *, strict: bool) -> tuple[Array, Array]:
    """For each end, its row among the nodes (-1 if unnamed or unknown), and its name.

    With `strict`, a name that no node has is an error.
    """
    drawn = draft.plane.xy(line_ends(sheet.rows.geometry.to_numpy()))
    node_xy = np.vstack([draft.node_xy(), [np.nan, np.nan]])
    rows = np.full((len(sheet), 2), -1)
    names = np.full((len(sheet), 2), None, dtype=object)

    def gaps(found: Array) -> Array:
        nearer = np.fmin(*distances(node_xy[found][:, None], drawn).T)
        return np.where(np.isnan(nearer), np.inf, nearer)

    for end, field in enumerate(_ENDS):
        columns, readings = named_ends(sheet, field), {}
        for column, written in columns.items():
            tries, scores = [], []
            for key in keys:
                tries.append(_find(key, written))
                scores.append((gaps(tries[-1]) <= _AT_NODE_M).sum())
                if scores[0] >= 0.8 * len(written):  # no other numbering can now be chosen
                    break
            scores = scores if any(scores) else [(found >= 0).sum() for found in tries]
            # A typo must not tip the choice from the ids to another numbering.
            best = next(i for i, score in enumerate(scores) if score >= 0.8 * max(scores))
            readings[column] = tries[best]
            if best == 0:
                _choose_namesakes(sheet, column, readings[column], keys, node_xy, drawn[:, end])
        for column in sorted(readings, key=lambda column: -(readings[column] >= 0).sum()):
            if field not in sheet.columns:
                sheet.take(field, column)
            found = readings[column]
            better = rows[:, end] < 0
            if not better.all():
                better |= gaps(found) < gaps(rows[:, end])
            rows[better, end] = found[better]
            unnamed = pd.isna(names[:, end])
            names[unnamed, end] = columns[column][unnamed]
        for column, found in readings.items() if strict else ():
            wrong = (found < 0) | (found != rows[:, end])
            wrong[wrong] = pd.notna(columns[column][wrong])
            if not wrong.any():
                continue
            settled = (rows[:, end] >= 0) & ((found < 0) | np.isfinite(gaps(rows[:, end])))
            near = nearest(node_xy, np.where(wrong[:, None], drawn[:, end], np.nan), _AT_NODE_M)
            hint = np.where(rows[:, end] >= 0, rows[:, end], near)
            _report(sheet, column, columns[column], (wrong, settled, found >= 0), keys.ids, hint)
    return rows, names


def _report(
    sheet: Sheet, column: str, names: Array, state: tuple[Array, ...], ids: Array, hint: Array
) -> None:
    wrong, settled, exists = state
    log, other = sheet.log, np.append(ids, "")[hint]
    missing = _("It names node {name}, which does not exist.")
    conflict = _("It names node {name}, but another column names {other}.")
    for where, text, cure in (
        (settled & ~exists, missing, _("Another column gives {other}, which is used.")),
        (settled & exists, conflict, _("The line is at {other}, which is used.")),
    ):
        rows = wrong & where
        values = {"name": names[rows], "other": other[rows]}
        log.each("warning", "unknown-node", sheet.rows[rows], text, cure, field=column, **values)
    for where, text, word, proposal in (
        (exists, conflict, "conflict", _("follow the other column")),
        (~exists, missing, "unknown", _("follow the drawing")),
    ):
        if (rows := wrong & ~settled & where).any():
            said = text.format(name=names[rows][0], other=other[rows][0])
            if word == "unknown" and hint[rows][0] >= 0:
                said += " " + _("The line is at {other}.").format(other=other[rows][0])
            sheet.ask(
                "unknown-node",
                "from_node",
                said,
                rows,
                column=column,
                word=word,
                proposed="ignore",
                proposal=proposal,
            )


def agree_with_drawing(names: Array, drawn_xy: Array) -> bool:
    """Whether the lines that meet at one place mostly call that place by one name."""
    known = pd.notna(names) & np.isfinite(drawn_xy[..., 0])
    if not known.any():
        return True
    at_place = pd.Series(names[known]).groupby(places(drawn_xy[known], TOUCH_M))
    shared = at_place.nunique()[at_place.size() > 1]
    return bool((shared > 1).sum() <= _MOST_CONFLICTS * len(shared))
