"""Runs a tool as a command."""

import argparse
import csv
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..core.hydraulics.solution import Solution
from ..core.i18n import _
from ..core.problems import Log
from ..tools.kit.checks import NETWORK_FILE
from ..tools.kit.declaration import Parameter, Results, Tool
from ..tools.kit.outputs import Outputs
from ..tools.kit.outside import prepare
from ..tools.kit.run import Host, perform
from .terminal import print_json, print_log, print_written, progress_bar


@dataclass(frozen=True)
class Done:
    """What a command has to show of a run."""

    results: Results
    summary: list[str]
    result: Solution | None


def by_flag(parameter: Parameter[Any]) -> str:
    """As a command names a parameter."""
    return f"{_(parameter.label)} ({parameter.flag})"


def run(tool: Tool, given: Mapping[str, Any], log: Log) -> Done:
    """Run a tool on values by parameter name, with a progress bar."""
    outputs, summary = Outputs(log), list[str]()
    values = prepare(tool, given, by_flag, outputs)
    with progress_bar() as progress:
        host = Host(
            outputs=outputs, log=log, progress=progress, spelling=by_flag, tell=summary.extend
        )
        return Done(perform(tool, values, host), summary, outputs.result)


def _rows(texts: list[str], width: int) -> list[list[str]]:
    """The rows of a table. One text may hold several: between semicolons, or as QGIS lists them."""
    rows = []
    for text in texts:
        lines = [text] if '"' in text else text.split(";")
        for cells in csv.reader(lines, skipinitialspace=True):
            is_flat_list = len(cells) > width and not len(cells) % width
            step = width if is_flat_list else max(len(cells), 1)
            rows += [cells[at : at + step] for at in range(0, len(cells), step)]
    return rows


def mapping_rows(given: argparse.Namespace) -> list[list[str]]:
    """The rows that --field and --unit add to the field mapping."""
    fields = [[key, column or "-", ""] for key, column in getattr(given, "fields", ())]
    return fields + [[key, "", unit] for key, unit in getattr(given, "units", ())]


def meaning_rows(given: argparse.Namespace) -> list[list[str]]:
    """The rows that --value adds to the meanings of values."""
    return [[entry] for entry in getattr(given, "entries", ())]


def run_tool(given: argparse.Namespace, log: Log) -> int:
    """Run the tool that a command line names, and show what it found."""
    tool: Tool = given.tool
    values = {one.name: getattr(given, one.name) for one in tool.parameters}
    for one in tool.parameters:
        if one.kind in ("matrix", "mapping"):
            values[one.name] = _rows(values[one.name] or [], len(one.choices))
        if one.kind == "mapping":
            values[one.name] += meaning_rows(given) if one.name == "VALUES" else mapping_rows(given)
    if "UNIT" in values:  # this tool's own unit shares its flag with the field mapping's
        stated, values["UNIT"] = values["UNIT"] or [], None
        for key, equals, unit in (text.partition("=") for text in stated):
            if equals:
                values["FIELDS"].append([key, "", unit])
            else:
                values["UNIT"] = key
    if getattr(given, "file", None):
        values["INPUT"] = given.file
    done = run(tool, values | {NETWORK_FILE: getattr(given, NETWORK_FILE, None)}, log)
    if given.json:
        print_json(done.results, log)
    else:
        print_log(log)
        print("", *done.summary, sep="\n")
        print_written(*(done.results.get(one.name) for one in tool.parameters if one.is_output))
        print_written(done.results.get("STUDY"))
    return int(bool(log.of("error")))
