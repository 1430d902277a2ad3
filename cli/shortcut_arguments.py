"""The arguments of the five short commands: demo, run, check, convert and size."""

import argparse
import math
from pathlib import Path
from typing import Any

from ..core.i18n import _
from ..core.network.options import FORMULAS, QUALITIES
from ..tools.kit.checks import could_be_thousands
from ..tools.kit.declaration import FORGET, SCENARIO, STUDY
from ..tools.kit.wording import meaning_of
from .terminal import print_warning

LAYERS = ("pipes", "nodes", "reservoirs", "tanks", "pumps", "valves")


def check_shortcut(parser: argparse.ArgumentParser, given: argparse.Namespace) -> None:
    """Exit with status 2 if a short command has no network, or two."""
    if "pipes" not in given:
        return
    if not given.input and not given.pipes:
        parser.error(_("give a .gpkg or .inp file, or --pipes"))
    if given.input.lower().endswith(".inp") and any(vars(given)[name] for name in LAYERS):
        parser.error(_("an .inp file cannot be combined with layers"))


def _number(text: str) -> float:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(_("“{value}” is not a number.").format(value=text))
    if could_be_thousands(text):  # scripts rely on this reading, so it is not refused
        warning = _("“{text}” is read as {value:g}. If you meant thousands, leave the comma out.")
        print_warning(warning.format(text=text, value=value))
    return value


def _whole(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(_("Give a whole number."))
    return int(text)


def _pair(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(_("write it as FIELD=VALUE"))
    return key.strip(), value


def _ending(*suffixes: str) -> Any:
    def path(text: str) -> Path:
        if Path(text).suffix.lower() not in suffixes:
            message = _("the name must end with {endings}").format(endings=", ".join(suffixes))
            raise argparse.ArgumentTypeError(message)
        return Path(text)

    return path


def _add_numbers(group: Any, *rows: tuple[str, str, str, str]) -> None:
    for flag, name, unit, text in rows:
        group.add_argument(flag, dest=name, type=_number, metavar=unit, help=text)


def add_shortcuts(commands: Any) -> None:
    """Add the short commands to those of `seguia`."""

    def command(name: str, text: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        added.set_defaults(command=name)
        if name != "demo":
            _add_input(added)
        return added

    demo = command("demo", _("analyse the sample town and draw its map"))
    demo.add_argument(
        "--out",
        type=Path,
        default=Path("seguia-demo"),
        metavar="DIR",
        help=_("the folder to write to"),
    )
    run = command("run", _("allocate the demand, solve the hydraulics and write styled layers"))
    run.add_argument(
        "--out", required=True, type=_ending(".gpkg"), help=_("the GeoPackage to write")
    )
    run.add_argument(
        "--series", type=_ending(".csv"), help=_("also write every value at every time, as CSV")
    )
    run.add_argument("--map", type=_ending(".png", ".svg", ".pdf"), help=_("also draw the map"))
    _add_run_options(run)
    _add_size_options(command("size", _("choose the cheapest diameters that meet the limits")))
    check = command("check", _("list what is wrong or doubtful in a network"))
    check.add_argument("--out", type=_ending(".gpkg"), help=_("write the problems as a layer"))
    convert = command("convert", _("build a network and write it as a GeoPackage or for EPANET"))
    convert.add_argument(
        "--out",
        required=True,
        type=_ending(".gpkg", ".inp"),
        help=_("the .gpkg or .inp file to write"),
    )


def add_mapping(group: Any, *, with_units: bool = True) -> None:
    """Add the flags that give the field mapping one entry at a time."""
    add = group.add_argument
    listed: dict[str, Any] = {"type": _pair, "action": "append", "default": []}
    add(
        "--field",
        dest="fields",
        metavar="FIELD=COLUMN",
        help=_("the column of a field, such as pipes.diam_mm=DN; no column to ignore it"),
        **listed,
    )
    if not with_units:
        return
    add(
        "--unit",
        dest="units",
        metavar="FIELD=UNIT",
        help=_("the unit of its column, such as demand_ls=m3/h"),
        **listed,
    )


def _meaning(text: str) -> str:
    if ":" not in text.rpartition("=")[0]:
        raise argparse.ArgumentTypeError(_("write it as FIELD:WORD=MEANING"))
    return text


def add_meanings(group: Any) -> None:
    """Add the flag that gives the meanings of values one at a time."""
    group.add_argument(
        "--value",
        dest="entries",
        metavar="FIELD:WORD=MEANING",
        help=_("what a word in a column means, or the answer to a question"),
        type=_meaning,
        action="append",
        default=[],
    )


def _add_input(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input",
        nargs="?",
        default="",
        metavar="INPUT",
        help=_("a file, a ZIP or a folder that holds the layers, or an .inp file"),
    )
    layers = parser.add_argument_group(
        _("layers, instead of INPUT"),
        _('For one of several in a file, write "FILE|layername=NAME".'),
    )
    for name in LAYERS:
        layers.add_argument(f"--{name}", metavar="F")
    layers.add_argument(
        "--tables", metavar="F", help=_("a GeoPackage with criteria, patterns, curves and controls")
    )
    layers.add_argument("--study", metavar="F", help=meaning_of(STUDY))
    layers.add_argument("--forget", metavar="NAMES", help=meaning_of(FORGET))
    layers.add_argument("--scenario", metavar="NAME", help=meaning_of(SCENARIO))
    reading = parser.add_argument_group(_("reading"))
    add_mapping(reading)
    add_meanings(reading)
    add = reading.add_argument
    add("--assume", action="store_true", help=_("take the proposed answers, and give a draft"))
    add("--dem", dest="raster", metavar="F", help=_("ground levels for nodes that have none"))
    add("--crs", help=_("the CRS of layers that state none, such as EPSG:30732"))
    add("--encoding", help=_("of files that state none, such as cp1256"))
    add(
        "--decimal",
        choices=(".", ","),
        metavar="MARK",
        help=_("the decimal separator, a point or a comma"),
    )
    add("--headloss", choices=FORMULAS, help=_("by default, the one that the roughness suits"))
    add("--diameters", choices=("inner", "nominal"), help=_("what the diameter column holds"))
    add(
        "--pipe-catalogue",
        metavar="F",
        help=_("inner diameters by material, nominal diameter and PN"),
    )
    add(
        "--default-diameter",
        dest="default_diam_mm",
        type=_number,
        metavar="MM",
        help=_("for pipes that have none"),
    )
    add(
        "--tolerance",
        dest="tolerance_m",
        type=_number,
        metavar="M",
        help=_("within which ends are joined (0.5)"),
    )
    add("--drop-abandoned", action="store_true", help=_("leave out abandoned pipes"))
    add("--drop-service-lines", action="store_true", help=_("leave out service lines"))


def _add_demand(parser: argparse.ArgumentParser) -> None:
    demand = parser.add_argument_group(_("demand"))
    demand.add_argument(
        "--zones",
        metavar="F",
        help=_("polygons with a demand, population or density, or a boundary"),
    )
    demand.add_argument("--customers", metavar="F", help=_("meters, addresses or buildings"))
    demand.add_argument(
        "--barriers", metavar="F", help=_("lines that the bisector's cells do not cross")
    )
    demand.add_argument("--facilities", metavar="F", help=_("points with a demand"))
    demand.add_argument(
        "--allocation",
        choices=("table", "bisector", "length", "customers"),
        help=_("by default customers if any, bisector with zones, length with a total, else table"),
    )
    demand.add_argument(
        "--keep-demands",
        dest="keep_existing",
        action="store_true",
        help=_("add to the nodes' own demands"),
    )
    _add_numbers(
        demand,
        ("--total-demand", "total_ls", "L/s", _("the total to allocate")),
        ("--allowance", "allowance_lpd", "L", _("per-capita demand, per person and day (150)")),
        ("--customer-reach", "customer_reach_m", "M", _("from a customer to a pipe (100)")),
        ("--peak-factor", "peak_factor", "K", _("multiplies every demand")),
    )


def _add_size_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", required=True, type=_ending(".gpkg"), help=_("the GeoPackage to write"))
    add(
        "--catalogue",
        required=True,
        metavar="F",
        help=_("a table with diam_mm and price, per metre"),
    )
    _add_demand(parser)
    limits = parser.add_argument_group(_("limits"))
    _add_numbers(
        limits,
        ("--min-pressure", "min_pressure_m", "M", "(10)"),
        ("--max-pressure", "max_pressure_m", "M", "(40)"),
        ("--min-velocity", "min_velocity_ms", "M/S", "(0.5)"),
        ("--max-velocity", "max_velocity_ms", "M/S", _("none unless given")),
        ("--fire-flow", "fire_ls", "L/s", "(17)"),
        ("--residual", "residual_m", "M", _("the minimum residual pressure during a fire (10)")),
        (
            "--singular-losses",
            "singular_pct",
            "PERCENT",
            _("minor losses, as a percentage of friction losses"),
        ),
        ("--temperature", "temperature_c", "CELSIUS", _("of the water, for Darcy-Weisbach")),
        ("--hour", "hour", "HOUR", _("for demands that follow patterns; by default the peak")),
    )
    add = limits.add_argument
    add("--hydrants", metavar="F", help=_("points or node ids, each a fire case"))
    add("--storeys", type=_whole, metavar="N", help=_("upper floors, instead of a pressure"))
    add("--pressure-field", metavar="COLUMN", help=_("a node's own minimum pressure"))
    add("--storeys-field", metavar="COLUMN", help=_("a node's own upper floors"))
    add("--existing-field", metavar="COLUMN", help=_("says yes for pipes that stay as they are"))
    add("--design-flow", action="store_true", help=_("size a branched network for Qt + 0.55 Qr"))
    search = parser.add_argument_group(_("search"), _("Ctrl+C keeps the best design so far."))
    _add_numbers(search, ("--time-limit", "time_limit_s", "S", "(55)"))
    search.add_argument("--tries", type=_whole, metavar="N", help=_("a set amount of work"))
    search.add_argument("--seed", type=_whole, metavar="N", help="(0)")


def _add_run_options(parser: argparse.ArgumentParser) -> None:
    _add_demand(parser)
    _add_numbers(
        parser.add_argument_group(_("limits")),
        ("--min-pressure", "min_pressure_m", "M", "(10)"),
        ("--max-pressure", "max_pressure_m", "M", "(40)"),
        ("--min-velocity", "min_velocity_ms", "M/S", "(0.5)"),
        ("--max-velocity", "max_velocity_ms", "M/S", "(1.5)"),
    )
    solving = parser.add_argument_group(
        _("simulation"), _("By default, as stored with the network.")
    )
    solving.add_argument(
        "--pressure-driven",
        action=argparse.BooleanOptionalAction,
        help=_("pressure-driven demand: nodes take only what their pressure allows"),
    )
    solving.add_argument(
        "--pattern", metavar="ID", help=_("for demands without their own; “daily” is built in")
    )
    solving.add_argument("--quality", choices=QUALITIES)
    solving.add_argument("--trace-node", metavar="ID", help=_("the source whose water is traced"))
    _add_numbers(
        solving,
        (
            "--singular-losses",
            "singular_pct",
            "PERCENT",
            _("minor losses, as a percentage of friction losses"),
        ),
        ("--temperature", "temperature_c", "CELSIUS", _("of the water, for Darcy-Weisbach")),
        (
            "--no-supply-pressure",
            "no_supply_m",
            "M",
            _("minimum pressure, at which a node gets nothing (0)"),
        ),
        (
            "--full-supply-pressure",
            "full_supply_m",
            "M",
            _("required pressure, from which it gets all its demand (10)"),
        ),
        ("--duration", "duration_h", "HOURS", _("0 for steady state")),
        ("--report-step", "report_step_h", "HOURS", _("between the times that are kept")),
        ("--chlorine", "source_quality", "MG/L", _("in reservoirs and tanks at the start")),
        ("--bulk-reaction", "bulk_coef", "PER_DAY", _("negative for decay, such as -0.5")),
    )
