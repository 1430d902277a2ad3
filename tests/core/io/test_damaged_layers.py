"""No input gives a traceback: columns and geometries are dropped, blanked, retyped and renamed."""

import numpy as np
import pandas as pd
import pytest
import shapely

import seguia
from seguia.core.problems import Question

from support import layer, placed, points
from support.utility import layers, pipes

ODD_CELLS = [None, "", "x", "1,234", "-5", -1, 0, 1e300, float("inf"), True, "closed", "PRV", "{0}"]
ODD_SHAPES = [
    None,
    shapely.Point(),
    placed(shapely.Point(500, 0)),
    placed(shapely.MultiPoint([(0, 0), (9, 9)])),
    placed(shapely.LineString([(500, 0), (500, 0)])),
    placed(shapely.MultiLineString([[(0, 0), (9, 0)], [(20, 0), (500, 0)]])),
    placed(shapely.Polygon([(0, 0), (9, 9), (9, 0), (0, 9)])),
    placed(
        shapely.GeometryCollection([shapely.Point(0, 0), shapely.LineString([(0, 0), (500, 0)])])
    ),
]
NAMES = ["id", "type", "status", "closed", "active", "kind", "elev_m", "diam_mm", "setting", "from"]
NAMES += [
    "length",
    "x",
    "pattern",
    "population",
    "assumed",
    "verdict",
    "curve",
    "head",
    "pipe_role",
]


def town():
    ends = {"start": ["R", "A", "B", "A"], "end": ["A", "B", "C", "C"]}
    return layers(
        pipes=pipes(status=["open"] * 4, material=["PVC"] * 4, length=[500, 500, 500, 707], **ends),
        tanks=layer([shapely.box(1000, 500, 1010, 510)], elevation=[50], init_level=[3]),
        pumps=points((200, 0), power=[1.0]),
        valves=points((750, 0), (750, 250), type=["PRV", "Gate"], setting=[30, None]),
        customers=points((700, 20), (990, 300), demand=[1.0, 2.0], category=["a", "b"]),
    )


def damaged(rows, random):
    def pick(choices):
        return choices[random.integers(len(choices))]

    rows, row = rows.copy(), random.integers(len(rows))
    how = pick(
        ["drop", "blank", "cell", "text", "rename", "shape", "shapes", "table", "crs", "twice"]
    )
    columns = [name for name in rows if name != "geometry"]
    if how == "twice":
        return pd.concat([rows, rows], ignore_index=True)
    if how in ("shape", "shapes", "table", "crs") and "geometry" in rows:
        if how in ("table", "crs"):
            return (
                pd.DataFrame(rows[columns])
                if how == "table"
                else rows.set_crs(None, allow_override=True)
            )
        shapes = rows.geometry.to_numpy().copy()
        shapes[slice(None) if how == "shapes" else [row]] = np.array(
            [pick(ODD_SHAPES)], dtype=object
        )
        return rows.set_geometry(shapes, crs=rows.crs)
    if not columns:
        return rows
    column = pick(columns)
    if how == "drop":
        return rows.drop(columns=column)
    if how == "rename":
        return rows.rename(columns={column: pick([name for name in NAMES if name not in rows])})
    cells = rows[column].astype(str if how == "text" else object).astype(object)
    if how != "text":
        cells.iloc[slice(None) if how == "blank" else row] = pick(ODD_CELLS)
    return rows.assign(**{column: cells})


def attempt(given, **options):
    """The open questions; none if there is a result."""
    try:
        outcome = seguia.tools.analyse_network(**given, **options)
    except seguia.DataError as error:
        assert all(one.text for one in error.problems)
        return [one for one in error.problems if isinstance(one, Question)]
    assert outcome.summary
    return []


@pytest.mark.parametrize("seed", range(60))
def test_damaged_layers_give_a_result_or_a_refusal(seed):
    random, given = np.random.default_rng(seed), town()
    for _each in range(random.integers(1, 5)):
        role = list(given)[random.integers(len(given))]
        given[role] = damaged(given[role], random)
    attempt(given)
    assert [one.key for one in attempt(given, assume=True) if one.is_assumable] == []
