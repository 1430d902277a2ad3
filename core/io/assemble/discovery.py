"""Finds a network's layers in one file or folder, by their names, fields and geometry."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import shapely

from ...advice import with_flag
from ...columns import Array
from ...geometry import Plane, is_drawn, line_ends, middles, points_at
from ...i18n import _
from ...problems import DataError, Log, listed, refusal
from ...questions import how_to_answer, plain, refuse_meaning, reply_to
from ..formats import contents, files, stored
from ..formats.contents import Entry
from ..recognise.values import fold
from ..recognise.vocabulary import choices, word_in, words_in
from ..table import ReadOptions, Table
from .shapes import LINES, POINTS, POLYGONS

NETWORK_ROLES = ("pipes", "nodes", "reservoirs", "tanks", "pumps", "valves", "structures")
_ROLES = (*NETWORK_ROLES, "customers", "zones", "ignore")
_BY_GEOMETRY = {
    LINES: ("pipes", "valves", "pumps", "fittings"),
    POINTS: ("fittings", "valves", "pumps", "tanks", "reservoirs", "customers", "nodes")
    + ("structures", "buildings"),
    POLYGONS: ("tanks", "reservoirs", "pumps", "valves", "buildings"),
    None: ("pipes", "valves", "pumps", "tanks", "reservoirs", "customers", "nodes"),
}
"""The roles that a name may give to each geometry, the first that it names winning."""
_SAME_PLACE_M = {POINTS: 0.05, LINES: 5.0}
"""Seguia's choice: how near a layer's features lie to another's, if it is a copy of that one."""
_AT_AN_END_M = 1.0
"""Seguia's choice: a node layer's points lie this near to the pipes' ends."""


@dataclass
class Found:
    """What a file holds."""

    layers: list[tuple[str, Entry]] = field(default_factory=list)
    """The network's layers, each with its role."""
    beside: dict[str, Entry] = field(default_factory=dict)
    """The layers that tell the demand, by role."""
    raster: Path | None = None


def says_of(title: str) -> str:
    """What a layer's name says of all its features; empty if nothing."""
    state = word_in(title, "status")
    return state if state in ("planned", "abandoned", "closed") else word_in(title, "use") or ""


def _by_name(entry: Entry) -> str | None:
    exact = choices("layer").get(fold(entry.title))
    if exact in NETWORK_ROLES and (
        exact == "pipes" or entry.dimensions != {LINES} or exact in ("pumps", "valves")
    ):
        return exact
    other = word_in(entry.title, "other_layer")
    if other == "foreign" or (other == "street" and not entry.has("pipes", "diam_mm")):
        return "ignore"
    if other == "doubtful":
        return None
    named = words_in(entry.title, "layer_word")
    if not named:
        return None
    dimension = min(entry.dimensions, key=(LINES, POINTS, POLYGONS).index, default=None)
    role = next((role for role in _BY_GEOMETRY[dimension] if role in named), None)
    if dimension is None and role and not entry.has(role, "x", "from_node", "elev_m", "head_m"):
        return None
    return "valves" if (role, dimension) == ("fittings", LINES) else role


def _in_metres(entry: Entry, other: Table) -> tuple[Array, Array] | None:
    """The sample's geometries and another layer's, on one plane; None if they cannot be."""
    if not isinstance(entry.sample, Table) or entry.sample.shapes.crs != other.shapes.crs:
        return None
    theirs = other.shapes.to_numpy()
    if not is_drawn(theirs).any() or not entry.dimensions:
        return None
    plane = Plane(other.shapes.crs, theirs)
    return plane.shapes(entry.sample.shapes.to_numpy()), plane.shapes(theirs)


def _share_near(points: Array, targets: Array, reach_m: float) -> float:
    hits = shapely.STRtree(targets).query_nearest(points, max_distance=reach_m, all_matches=False)
    return float(hits.shape[1] / max(len(points), 1))


def _whole(entry: Entry) -> Table | None:
    return files.load(entry.source, "pipes", entry.options, Log())


def _is_copy(entry: Entry, first: Entry) -> bool:
    """Whether most of a layer's features lie on those of another."""
    if says_of(entry.title) or entry.dimensions != first.dimensions or not (other := _whole(first)):
        return False
    if (both := _in_metres(entry, other)) is None:
        return not entry.dimensions
    reach = _SAME_PLACE_M.get(min(entry.dimensions), 1.0)
    return _share_near(points_at(middles(both[0])), both[1], reach) > 0.8


def _is_at_ends(entry: Entry, pipes: Entry) -> bool:
    if not (other := _whole(pipes)) or (both := _in_metres(entry, other)) is None:
        return False
    lines = both[1][shapely.get_dimensions(both[1]) == LINES]
    ends = points_at(line_ends(shapely.get_parts(lines)).reshape(-1, 3)[:, :2])
    return _share_near(both[0], ends, _AT_AN_END_M) >= 0.5


def _role_of_points(entry: Entry, pipes: Entry, *, lacks_nodes: bool) -> str | None:
    """The role of an unnamed layer of points, or of a plain table."""
    has_demand = entry.has("nodes", "demand_ls")
    if entry.has("pipes", "valve_type"):
        return "valves"
    if entry.has("pipes", "power_kw"):
        return "pumps"
    if entry.has("nodes", "min_lev_m") and not has_demand:
        return "tanks"
    if entry.has("nodes", "head_m") and not has_demand:
        return "reservoirs"
    if entry.dimensions and entry.has("valves", "setting") and not has_demand:
        return "valves"
    if not lacks_nodes or not entry.has("nodes", "elev_m", "demand_ls"):
        return None
    is_drawn_too = entry.dimensions and pipes.dimensions
    return None if is_drawn_too and not _is_at_ends(entry, pipes) else "nodes"


def _by_fields(roles: dict[Entry, str | None], given: Collection[str]) -> None:
    """Give the roles that no name gave to the layers whose fields and places suit them."""

    def lacks(role: str) -> bool:
        return role not in given and role not in roles.values()

    free = [entry for entry, role in roles.items() if role is None]
    if lacks("pipes"):
        lines = [entry for entry in free if LINES in entry.dimensions]
        sized = [entry for entry in lines if entry.has("pipes", "diam_mm")]
        tables = [e for e in free if not e.dimensions and e.has("pipes", "from_node")]
        alone = lines if len(lines) == 1 else []
        roles.update(dict.fromkeys(sized or tables[:1] or alone, "pipes"))
    pipes = next((entry for entry, role in roles.items() if role == "pipes"), None)
    for entry in free:
        if pipes and roles[entry] is None and entry.dimensions <= {POINTS}:
            roles[entry] = _role_of_points(entry, pipes, lacks_nodes=lacks("nodes"))


def _stated_role(entry: Entry, options: ReadOptions, log: Log) -> str | None:
    stated = reply_to(options, ["layer"], entry.title)
    if stated is not None and plain(stated) not in _ROLES:
        refuse_meaning(stated, _ROLES, log, entry.title, "")
        return None
    return stated and plain(stated)


def _entries(path: Path, options: ReadOptions, log: Log) -> list[Entry]:
    if not contents.is_folder(path):
        return contents.entries_of(path, options)
    paths = list(contents.files_in(path, contents.VECTORS))
    # A result that was written beside the layers is not one of them.
    entries = []
    for file in [one for one in paths if not contents.is_ours(one)] or paths:
        try:
            entries += contents.entries_of(file, options)
        except DataError as error:
            log.warn("unused-layer", error.problems[0].text, error.problems[0].cure, file.name)
    return entries


def _without_copies(chosen: Sequence[tuple[str, Entry]], log: Log) -> list[tuple[str, Entry]]:
    kept: list[tuple[str, Entry]] = []
    for role, entry in chosen:
        first = next((e for r, e in kept if r == role and _is_copy(entry, e)), None)
        if first is None:
            kept.append((role, entry))
        else:
            text = _("It lies on {other}, so it is taken for a copy, and left out.")
            cure = _("If it is the one to read, give it by itself.")
            log.warn("unused-layer", text.format(other=first.title), cure, entry.title)
    return kept


def _tell(found: Found, unused: Sequence[Entry], name: str, log: Log) -> None:
    taken = [*found.layers, *found.beside.items()]
    text = _("Layers found: {layers}.")
    text = text.format(layers=", ".join(f"{role} = {entry.title}" for role, entry in taken))
    if unused:
        text += " " + _("Not used: {layers}.").format(layers=listed([e.title for e in unused]))
    log.note(text, name)


def _warn_of_unused(entries: Sequence[Entry], log: Log) -> None:
    for entry in entries:
        if isinstance(entry.sample, DataError):
            problem = entry.sample.problems[0]
            log.warn("unused-layer", problem.text, problem.cure, entry.title)
        elif entry.has("pipes", "diam_mm") or entry.has("customers", "demand_ls"):
            text = _("This layer is not used, though it has diameters or demands.")
            cure = _("If it is part of the network, say what it holds.")
            role = "pipes" if LINES in entry.dimensions else "ROLE"
            cure += f" {how_to_answer('layer', entry.title, role)}."
            log.warn("unused-layer", text, cure, entry.title)


def _is_census(entry: Entry) -> bool:
    return entry.dimensions == {POLYGONS} and entry.has(
        "zones", "demand_ls", "population", "density"
    )


def _stored_layers(path: Path, options: ReadOptions) -> Found | None:
    """The layers of a network that Seguia stored."""
    if path.suffix.lower() != ".gpkg":
        return None
    with stored.opened(path) as database:
        is_ours, names = stored.version_of(database, path) is not None, stored.contents(database)
    if not is_ours or "links" not in names:
        return None
    roles = {choices("layer").get(fold(name)): name for name in names}
    entries = {
        role: Entry(f"{path}|layername={name}", name, options) for role, name in roles.items()
    }
    return Found([(role, entries[role]) for role in NETWORK_ROLES if role in entries])


def find_layers(
    path: Path, name: str, given: Collection[str], options: ReadOptions, log: Log
) -> Found:
    """The layers in a file or folder of this name, but for the roles that were `given` apart."""
    if stored_layers := _stored_layers(path, options):
        return Found([pair for pair in stored_layers.layers if pair[0] not in given])
    entries = _entries(path, options, log)
    if len(entries) == 1 and isinstance(entries[0].sample, DataError):
        raise entries[0].sample
    stated = {entry: _stated_role(entry, options, log) for entry in entries}
    roles = {entry: role or _by_name(entry) for entry, role in stated.items()}
    roles = {entry: role for entry, role in roles.items() if not entry.is_empty}
    if len(roles) == 1 and LINES in next(iter(roles)).dimensions:
        roles = dict.fromkeys(roles, "pipes")
    _by_fields(roles, given)
    if "pipes" not in given and "pipes" not in roles.values():
        text = _("None of its layers looks like pipes: {layers}.")
        cure = with_flag(_("Say which one holds them."), "--value layer:NAME=pipes")
        titles = listed([entry.title for entry in entries]) or "-"
        raise refusal("which-layer", text.format(layers=titles), cure, name)
    ranked = sorted(
        roles, key=lambda entry: (not stated[entry], bool(says_of(entry.title)), len(entry.title))
    )
    chosen = [(r, e) for r in NETWORK_ROLES for e in ranked if roles[e] == r and r not in given]
    people = [e for role in ("customers", "buildings") for e in ranked if roles[e] == role]
    zones = [e for e in ranked if roles[e] in (None, "zones") and _is_census(e)]
    beside = {"customers": people[0]} if people else {}
    found = Found(_without_copies(chosen, log), beside | ({"zones": zones[0]} if zones else {}))
    if contents.is_folder(path):
        rasters = contents.files_in(path, contents.RASTERS)
        found.raster = next((file for file in rasters if word_in(file.stem, "ground")), None)
    used = {*(entry for _role, entry in found.layers), *found.beside.values()}
    _tell(found, [entry for entry in entries if entry not in used], name, log)
    _warn_of_unused(
        [entry for entry, role in roles.items() if role is None and entry not in used], log
    )
    return found
