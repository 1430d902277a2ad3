"""Demands at points that follow patterns of their own, which go to the table `demands`."""

import geopandas as gpd
import numpy as np
import pandas as pd

from ..advice import with_flag
from ..columns import Array, texts
from ..i18n import _
from ..network.model import Network
from ..network.patterns import DAILY
from ..problems import Log, listed
from ..questions import Doubt, Replies, settle


def patterns_of(
    rows: gpd.GeoDataFrame, role: str, network: Network, replies: Replies, log: Log
) -> Array:
    """Each point's pattern: its own, else one that is named as its category; empty for none."""
    known = [*pd.unique(network.table("patterns")["id"]), DAILY]
    names, categories = texts(rows, "pattern"), texts(rows, "category")
    names = np.where((names == "") & pd.Series(categories).isin(known), categories, names)
    unknown = (names != "") & ~pd.Series(names).isin(known).to_numpy()
    if not unknown.any():
        return names
    text = _("It names a pattern that the network lacks: {names}.")
    text = text.format(names=listed(pd.unique(names[unknown]), 3))
    cure = with_flag(_("Or give the file of patterns and curves."), "--tables")
    if len(known) == 1:
        log.warn("no-patterns", text, _("It is taken to have none."), log.origins[role].layer)
    else:
        doubt = Doubt(
            code="missing-value",
            text=text,
            rows=rows[unknown],
            role=role,
            field="pattern",
            word="unknown",
            proposed="none",
            proposal=_("the pattern of the demands that have none"),
            cure=cure,
        )
        settle(doubt, replies, log)
    return np.where(unknown, "", names)


def loads(nodes: Array, flows_ls: Array, patterns: Array, **more: Array) -> pd.DataFrame:
    """Flows summed by the row of their node and by pattern, with any `more` amounts."""
    table = pd.DataFrame({"row": nodes, "pattern": patterns, "demand_ls": flows_ls, **more})
    return table.groupby(["row", "pattern"], as_index=False).sum()
