"""Finds a network's layers in one file or folder, by their names, fields and geometry."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import shapely

from ...advice import with_flag
from ...columns import Array
from ...geometry import Plane, is_drawn, line_ends, middles, points_at
from ...i18n import _
from ...problems import DataError, Log, listed, refusal
from ...questions import how_to_answer, in_order, plain, refuse_meaning
from ..formats import contents, files, stored
from ..formats.contents import Entry
from ..recognise.cells import meanings_under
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


def _says(entry: Entry) -> str:
    """What a layer's name says of all its features; empty if nothing."""
    for name in (entry.title, entry.folder):
        if (state := word_in(name, "status")) in ("planned", "abandoned", "closed"):
            return str(state)
    return word_in(entry.title, "use") or ""


def _with_states(entries: Sequence[Entry]) -> list[Entry]:
    """The entries with what their names say. Where every pipe is planned, or in a folder called
    "old", that is the network to study."""
    pipes = [one for one in entries if _by_name(replace(one, folder="")) == "pipes"]
    if all(_by_name(one) != "pipes" for one in pipes):
        entries = [replace(one, folder="") for one in entries]
    is_a_project = all(_says(one) == "planned" for one in pipes)
    return [
        one if is_a_project and _says(one) == "planned" else replace(one, says=_says(one))
        for one in entries
    ]


def _by_name(entry: Entry) -> str | None:
    if (of_folder := word_in(entry.folder, "other_layer")) in ("foreign", "doubtful"):
        return "ignore" if of_folder == "foreign" else None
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
    if entry.says or entry.dimensions != first.dimensions or not (other := _whole(first)):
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
    for entry, role in roles.items():
        is_fittings = role == "fittings" and "fitting" in fold(entry.title)
        has_levels = entry.has("nodes", "elev_m") and not entry.has("nodes", "demand_ls")
        if pipes and is_fittings and has_levels and lacks("nodes") and _is_at_ends(entry, pipes):
            roles[entry] = "nodes"


def _stated_roles(
    entries: Sequence[Entry], options: ReadOptions, log: Log
) -> dict[Entry, str | None]:
    """The roles that the user gives, to a layer or to its folder."""
    said: dict[str, str] = {}
    for values in reversed(in_order(options)):
        said |= meanings_under(values, ["layer"])
    roles = {}
    names = {e: [plain(n) for n in (e.name, e.title, e.folder) if n] for e in entries}
    for entry in entries:
        stated = next((said[name] for name in names[entry] if name in said), None)
        if stated is not None and plain(stated) not in _ROLES:
            refuse_meaning(stated, _ROLES, log, entry.name, "")
            stated = None
        roles[entry] = stated and plain(stated)
    for name in sorted(said.keys() - {name for some in names.values() for name in some}):
        text = _("A meaning is given for {key}, which no layer of the network has.")
        cure = _("Use one of: {choices}.").format(choices=listed([e.name for e in entries]))
        log.warn("mapping", text.format(key=f"layer:{name}"), cure)
    return roles


def _without_copies(chosen: Sequence[tuple[str, Entry]], log: Log) -> list[tuple[str, Entry]]:
    kept: list[tuple[str, Entry]] = []
    for role, entry in chosen:
        first = next((e for r, e in kept if r == role and _is_copy(entry, e)), None)
        if first is None:
            kept.append((role, entry))
        else:
            text = _("It lies on {other}, so it is taken for a copy, and left out.")
            cure = _("If it is the one to read, give it by itself.")
            log.warn("unused-layer", text.format(other=first.name), cure, entry.name)
    return kept


def _tell(found: Found, unused: Sequence[Entry], name: str, log: Log) -> None:
    taken = [*found.layers, *found.beside.items()]
    text = _("Layers found: {layers}.")
    text = text.format(layers=", ".join(f"{role} = {entry.name}" for role, entry in taken))
    if unused:
        text += " " + _("Not used: {layers}.").format(layers=listed([e.name for e in unused]))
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
            cure += f" {how_to_answer('layer', entry.name, role)}."
            log.warn("unused-layer", text, cure, entry.name)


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
    entries = _with_states(
        contents.entries_in(path, options, log)
        if contents.is_folder(path)
        else contents.entries_of(path, options)
    )
    if len(entries) == 1 and isinstance(entries[0].sample, DataError):
        raise entries[0].sample
    stated = _stated_roles(entries, options, log)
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
        roles, key=lambda entry: (not stated[entry], bool(entry.says), len(entry.title))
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
