"""The arguments of the `seguia` command: each tool's come from its declaration."""

import argparse
import re
import sys
from collections.abc import Sequence
from functools import partial
from typing import Any

from .. import __version__
from ..core.i18n import N_, _
from ..tools.kit.checks import NETWORK_FILE
from ..tools.kit.declaration import Parameter, Tool
from ..tools.kit.registry import TOOLS
from ..tools.kit.wording import described
from .shortcut_arguments import add_mapping, add_meanings, add_shortcuts, check_shortcut

_ARGPARSE_TEXTS = (
    N_("usage: "),
    N_("positional arguments"),
    N_("options"),
    N_("show this help message and exit"),
    N_("%(prog)s: error: %(message)s\n"),
    N_("argument %(argument_name)s: %(message)s"),
    N_("the following arguments are required: %s"),
    N_("unrecognized arguments: %s"),
    N_("expected one argument"),
    N_("invalid choice: %(value)r (choose from %(choices)s)"),
)
_METAVARS = {
    "number": "N",
    "numbers": "N",
    "choice": "WORD",
    "text": "TEXT",
    "field": "COLUMN",
    "crs": "CRS",
    "point": "X,Y",
    "matrix": "ROW",
    "mapping": "ROW",
}
_NEGATIVE = re.compile(r"-[\d.,]")
"""A value such as -1e3, -0,5 or -3.7,40.4, which argparse would take for a flag."""


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    """What a command line asks for. Exits with status 2 if it is not valid."""
    vars(argparse)["_"] = _  # it looks up the texts above in a catalogue that Python does not ship
    parser = _parser()
    given = parser.parse_args(_joined(sys.argv[1:] if arguments is None else arguments))
    if given.tool is None:
        check_shortcut(parser, given)
    return given


def _joined(arguments: Sequence[str]) -> list[str]:
    """The arguments, with each negative value tied to its flag."""
    joined: list[str] = []
    for word in arguments:
        if (
            joined
            and joined[-1].startswith("--")
            and "=" not in joined[-1]
            and _NEGATIVE.match(word)
        ):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="seguia",
        description=_("Drinking-water networks."),
        allow_abbrev=False,
        formatter_class=partial(argparse.HelpFormatter, max_help_position=30),
    )
    parser.add_argument(
        "--version",
        action="version",
        version=f"seguia {__version__}",
        help=_("show the version and exit"),
    )
    parser.set_defaults(tool=None)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    add_shortcuts(commands)
    for tool in TOOLS.values():
        _add_tool(commands, tool)
    return parser


def _add_tool(commands: Any, tool: Tool) -> None:
    parser = commands.add_parser(
        tool.command,
        help=_(tool.title),
        description=_(tool.help),
        usage=f"seguia {tool.command} {'[INPUT] ' if tool.reads_network else ''}[{_('options')}]",
        allow_abbrev=False,
    )
    parser.set_defaults(command=tool.command, tool=tool)
    if tool.reads_network:
        text = _("a file, a ZIP or a folder that holds the layers, or an .inp file")
        parser.add_argument(NETWORK_FILE, nargs="?", metavar="INPUT", help=text)
    elif "INPUT" in tool.named:
        parser.add_argument("file", nargs="?", metavar="INPUT", help=_(tool.named["INPUT"].label))
    parser.add_argument(
        "--json", action="store_true", help=_("print one object: the outputs, and the problems")
    )
    forms = _(
        'For one layer of several in a file, write "FILE|layername=NAME". A ROW has commas between '
        "its cells and a decimal point; repeat the flag for each row."
    )
    inputs = parser.add_argument_group(_("inputs"), forms)
    outputs = parser.add_argument_group(_("outputs"))
    advanced = parser.add_argument_group(_("advanced"))
    for parameter in tool.parameters:
        group = advanced if parameter.advanced else inputs
        _add_parameter(outputs if parameter.is_output else group, parameter)
    if "FIELDS" in tool.named:
        add_mapping(advanced, with_units="UNIT" not in tool.named)
    if "VALUES" in tool.named:
        add_meanings(inputs)


def _add_parameter(group: Any, parameter: Parameter[Any]) -> None:
    settings: dict[str, Any] = {
        "dest": parameter.name,
        "help": described(parameter).replace("%", "%%"),
    }
    if parameter.kind == "flag":
        settings["action"] = argparse.BooleanOptionalAction
    else:
        settings["metavar"] = _METAVARS.get(parameter.kind, "FILE")
    if parameter.kind in ("matrix", "mapping") or parameter.name == "UNIT":
        settings["action"] = "append"
    if parameter.kind in ("numbers", "files"):
        settings |= {"action": "extend", "nargs": "+"}
    short = ["--dem"] if parameter.name == "RASTER" else []
    group.add_argument(parameter.flag, *short, **settings)
