"""The one reader: makes a `Network` of whatever layers the user has."""

import os
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import pandas as pd
import shapely

from ...advice import with_flag
from ...columns import with_shapes
from ...geometry import is_drawn
from ...i18n import _
from ...network import schema
from ...network.build.devices import turn_devices
from ...network.checks import check_ids
from ...network.model import Network
from ...network.options import Options
from ...network.scenarios import Change
from ...network.settings import studied_options, with_settings
from ...network.study import LayerLink
from ...problems import Log, refusal
from ...progress import Progress, silent
from ..answers import changes_in, studied, tell_kept
from ..formats import contents, stored
from ..formats.archive import unpacked
from ..formats.contents import Entry
from ..formats.files import check_network_file, load
from ..formats.inp.reader import read_inp
from ..formats.study_file import lacks_options, study_in, study_of
from ..formats.study_tables import link_to
from ..recognise.mapping import check_mapping, check_read_options, warn_of_mapping
from ..recognise.sheet import Sheet
from ..recognise.unit_guide import UnitGuide
from ..table import ReadOptions, Source, Table
from . import attributes, shapes
from .assembly import Assembly
from .changes import change_columns, change_network, change_sheet
from .discovery import find_layers
from .finishing import completed
from .inline_tables import gather_inline
from .parts import KINDS, Layers, divided, prefix_of
from .unread import name_the_unread

_PIPES_PER_METER = 20
"""Seguia's choice: no town has this many pipes for each customer."""
FilePath = str | os.PathLike[str]


def read_network(
    path: FilePath | None = None,
    *,
    pipes: Source | None = None,
    nodes: Source | None = None,
    reservoirs: Source | None = None,
    tanks: Source | None = None,
    pumps: Source | None = None,
    valves: Source | None = None,
    tables: FilePath | None = None,
    options: ReadOptions | None = None,
    log: Log | None = None,
) -> Network:
    """Read the file, folder or ZIP at `path`, or layers given as paths or data frames.

    Raises `DataError` with every reason if they cannot be read. What was understood and repaired
    goes to `log`. Without `options`, the layers are read as the study in `tables` says.
    """
    log = Log() if log is None else log
    layers = (pipes, nodes, reservoirs, tanks, pumps, valves)
    sources = dict(zip(KINDS, layers, strict=True))
    if options is None:
        files = (Path(file) for file in (tables, path) if file is not None)
        store = next((file for file in files if file.suffix.lower() == ".gpkg"), None)
        options = studied(study_in(store, log).answers)
    network = assemble(path, sources, tables, options, log)
    network = with_settings(network, studied_options(network, network.study, log), log)
    log.raise_errors()
    return network


def assemble(
    path: FilePath | None,
    sources: Mapping[str, Source | None],
    tables: FilePath | None,
    options: ReadOptions,
    log: Log,
    progress: Progress = silent,
) -> Network:
    """As much of a network as can be read. The caller adds its own checks, then raises the log."""
    check_read_options(options, log)
    tell_kept(options, log)
    given = {role: source for role, source in sources.items() if source is not None}
    if path is None:
        return completed(_of_layers(given, [], tables, options, log, progress), options, log)
    file = Path(path)
    check_network_file(file)
    with unpacked(file) if file.suffix.lower() == ".zip" else nullcontext(file) as place:
        if model := _lone_model(place):
            warn_of_mapping(options, model.name, log)
            network = change_network(
                read_inp(model, options, log), changes_in(options), options, log
            )
            return completed(network, options, log)
        found = find_layers(place, file.name, given, options, log)
        network = _of_layers(given, found.layers, tables, options, log, progress)
        beside = {
            role: link_to(_lasting(entry.source, file, place))
            for role, entry in found.beside.items()
            if not _are_bulk_meters(role, entry, network, log)
        }
        if found.raster and place == file:
            beside["raster"] = link_to(str(found.raster))
        beside |= network.study.beside
        network = replace(network, study=replace(network.study, beside=beside))
        return completed(network, options, log, found.raster)


def _lasting(source: str, file: Path, place: Path) -> str:
    """The source of a layer that was found in `place`, where `file` may have been unpacked."""
    if place == file:
        return source
    member, bar, layer = source.partition("|layername=")
    return f"{file}|layername={Path(member).relative_to(place).as_posix()}{bar}{layer}"


def _are_bulk_meters(role: str, entry: Entry, network: Network, log: Log) -> bool:
    """A few meters on a large network measure its mains, not its customers."""
    count = len(entry.sample.cells) if isinstance(entry.sample, Table) else 0
    most = min(len(network.links) / _PIPES_PER_METER, contents.SAMPLE)
    if role != "customers" or count >= most:
        return False
    text = _("Its {count} features are too few to be the customers, so it is not used.")
    cure = with_flag(_("If they are, give it as the customers."), "--customers")
    log.warn("unused-layer", text.format(count=count), cure, entry.title)
    return True


def _lone_model(place: Path) -> Path | None:
    """The EPANET file that a path is, or that a folder holds and no layers beside it."""
    if not contents.is_folder(place):
        return place if place.suffix.lower() == ".inp" else None
    models = list(contents.files_in(place, (".inp",)))
    layers = (
        one for one in contents.files_in(place, contents.VECTORS) if not contents.is_ours(one)
    )
    return models[0] if len(models) == 1 and not any(layers) else None


def _of_layers(
    given: Mapping[str, Source],
    found: Sequence[tuple[str, Entry]],
    tables: FilePath | None,
    options: ReadOptions,
    log: Log,
    progress: Progress,
) -> Network:
    if not found and "pipes" not in given and "nodes" not in given:
        raise refusal("no-pipes", _("No pipe layer is given."), _("Choose one."))
    sheets = _open(given, found, options, log)
    check_mapping(options, sheets, log)
    home = stored.home_of([s for role in ("nodes", "pipes") for s in sheets if s.role == role])
    store = home if tables is None else Path(tables)
    small, saved = read_tables(home, store, options, log)
    changes: Sequence[Change] = changes_in(options)
    for sheet in sheets:
        _read_geometry(sheet, verbatim=saved is not None and sheet.is_own)
        changes = change_columns(sheet, changes)
        if sheet.role in ("nodes", "pipes"):
            attributes.read_kinds(
                sheet, schema.NODE_KINDS if sheet.role == "nodes" else schema.LINK_KINDS
            )
    crs = shapes.align(sheets, options)
    for sheet in sheets:
        shapes.as_sites(sheet)
    progress(0.3)

    of_pipes = next((sheet.options for sheet in sheets if sheet.role == "pipes"), options)
    assembly = Assembly(sheets, crs, of_pipes, log)
    guide, formula = UnitGuide(), saved.headloss if saved else None
    if crs:
        guide.crs_unit_m = 1.0 if crs.is_geographic else crs.axis_info[0].unit_conversion_factor
    for sheet in assembly.link_sheets:
        formula = attributes.read_links(sheet, guide, assembly.drawn_m(sheet), formula)
    for sheet in assembly.node_sheets:
        attributes.read_nodes(sheet, guide)
    for sheet in assembly.link_sheets:
        attributes.finish_links(sheet, guide)
    for sheet in sheets:
        sheet.tell()
        name_the_unread(sheet, sheets)
    progress(0.6)

    settings = saved or Options()
    settings = replace(settings, headloss=formula or settings.headloss)
    for sheet in sheets:
        changes = change_sheet(sheet, changes, settings.headloss)
    nodes, links, inserted = assembly.joined(guide, settings.headloss)
    network = gather_inline(Network(nodes, links, small, settings), guide)
    if inserted:
        network = turn_devices(network, inserted, options, log)
    check_ids(network, log)
    network = change_network(network, changes, of_pipes, log)
    progress(1.0)
    return replace(network, study=replace(study_of(store, home, log), beside=_earlier(home)))


def read_tables(
    home: Path | None, store: Path | None, options: ReadOptions, log: Log
) -> tuple[dict[str, pd.DataFrame], Options | None]:
    """The small tables and options in `store`. A study that has no options adds its tables to
    those of `home`, the file of the nodes."""
    if store is None or store == home or not lacks_options(store):
        return stored.read_extras(store, options, log)
    small, saved = stored.read_extras(home, options, log)
    return small | stored.read_extras(store, options, log)[0], saved


def _earlier(home: Path | None) -> dict[str, LayerLink]:
    """The customers that a stored network was written with."""
    if home is None or not contents.is_ours(home):
        return {}
    with stored.opened(home) as database:
        has_customers = "customers" in stored.contents(database)
    return {"earlier_customers": link_to(f"{home}|layername=customers")} if has_customers else {}


def _open(
    given: Mapping[str, Source], found: Sequence[tuple[str, Entry]], options: ReadOptions, log: Log
) -> list[Sheet]:
    layers: Layers = []
    for role, source in given.items():
        if table := load(source, role, options, log):
            layers.append((role, table))
    for role, entry in found:
        if table := load(entry.source, role.replace("structures", "nodes"), options, log):
            layers.append((role, replace(table, says=entry.says)))
    sheets = [
        Sheet(t, role, KINDS[role], options, log) for role, t in divided(layers, options, log)
    ]
    for sheet in reversed(sheets):  # the first layer of a role speaks for it
        log.origins[KINDS[sheet.role]] = log.layers[sheet.role] = sheet.origin
    return sheets


def _read_geometry(sheet: Sheet, *, verbatim: bool) -> None:
    sheet.read_ids(prefix_of(sheet.role), verbatim=verbatim)
    found = sheet.rows.geometry.to_numpy()
    has_lines = (shapely.get_dimensions(found)[is_drawn(found)] == shapes.LINES).any()
    if sheet.role == "pipes" or has_lines:
        sheet.rows = with_shapes(sheet.rows, shapes.merged_lines(found))
    else:
        shapes.read_points(sheet)
