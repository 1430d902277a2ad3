"""Marks the features whose values were assumed, so that a draft stays one from tool to tool."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..columns import Array, texts, with_columns
from ..i18n import _
from ..problems import Log, Question
from ..questions import ASSUMED, assumptions_in
from . import schema
from .model import Network

_DRAFT_TITLE = "DRAFT (Seguia)"
"""The same in every language, so that it is known again."""


def _joined(marks: Array, field: str) -> Array:
    def added(mark: str) -> str:
        return ", ".join(dict.fromkeys(filter(None, [*mark.split(", "), field])))

    codes, distinct = pd.factorize(marks)
    return np.asarray(np.array([added(mark) for mark in distinct], dtype=object)[codes])


def with_mark(rows: pd.DataFrame, where: Array, field: str) -> pd.DataFrame:
    """The rows, with a field named as assumed in some."""
    marks = texts(rows, "assumed")
    marks[where] = _joined(marks[where], field)
    return with_columns(rows, assumed=marks)


def without_mark(rows: pd.DataFrame, where: Array, field: str) -> pd.DataFrame:
    """The rows, with a field no longer named as assumed in some."""
    if "assumed" not in rows:
        return rows
    marks = texts(rows, "assumed")
    marks[where] = [", ".join(n for n in mark.split(", ") if n != field) for mark in marks[where]]
    return with_columns(rows, assumed=marks)


def with_marks(network: Network, log: Log) -> Network:
    """The network, with each assumption of a run named in the `assumed` field of its features.

    One about features that are not in the network, such as customers, is named at the sources.
    """
    if not assumptions_in(log):
        return network
    layers = {"nodes": network.nodes, "links": network.links}
    for question in assumptions_in(log):
        if question.about == "assumed":
            continue
        kinds, ids = set(question.rows["kind"]), set(question.rows["id"])
        name = "links" if kinds & set(schema.LINK_KINDS) else "nodes"
        wholes = pd.Series([log.parts.get(one, one) for one in layers[name]["id"]], dtype=object)
        where = (wholes.isin(ids) | layers[name]["id"].isin(ids)).to_numpy()
        if not where.any() or kinds.isdisjoint(schema.NODE_KINDS + schema.LINK_KINDS):
            name, where = "nodes", texts(layers["nodes"], "kind") != "junction"
            layers[name] = with_mark(layers[name], where, question.key.partition(":")[0])
        else:
            layers[name] = with_mark(layers[name], where, question.about)
    return replace(network, nodes=layers["nodes"], links=layers["links"])


def is_draft(network: Network) -> bool:
    """Whether any feature has a value that was assumed."""
    return any(
        "assumed" in rows and texts(rows, "assumed").any()
        for rows in (network.nodes, network.links)
    )


def titled(network: Network) -> Network:
    """The network with a title that says if it is a draft, for a file that holds no marks."""
    title = "\n".join(line for line in network.options.title.splitlines() if line != _DRAFT_TITLE)
    return network.with_options(
        title=f"{_DRAFT_TITLE}\n{title}".strip() if is_draft(network) else title
    )


def with_title_mark(network: Network) -> Network:
    """A network whose title says that it is a draft, with that marked at its sources instead."""
    if _DRAFT_TITLE not in network.options.title.splitlines():
        return network
    sources = texts(network.nodes, "kind") != "junction"
    return replace(titled(network), nodes=with_mark(network.nodes, sources, "inp"))


def recall_marks(network: Network, log: Log) -> None:
    """Tell again of what an earlier run assumed."""
    for rows in (network.nodes, network.links):
        if "assumed" not in rows or not (marks := texts(rows, "assumed")).any():
            continue
        marked = rows[marks != ""]
        fields = dict.fromkeys(name for mark in pd.unique(marks) for name in mark.split(", "))
        text = _("An earlier run assumed values of {fields}. Features: {count}.")
        log.add(
            Question(
                "warning",
                ASSUMED,
                text.format(fields=", ".join(filter(None, fields)), count=len(marked)),
                _("Once they are checked, empty the field assumed."),
                log.origin_of(marked["kind"].iloc[0], marked["id"].iloc[0]).layer,
                field="assumed",
                key=f"{marked['kind'].iloc[0]}.assumed:",
                proposed="",
                choices=(),
                count=len(marked),
                about="assumed",
                is_whole=False,
                is_assumable=False,
                rows=marked,
            )
        )
