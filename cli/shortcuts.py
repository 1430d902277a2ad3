"""The five short commands for the main job: demo, run, check, convert and size."""

import argparse
from pathlib import Path
from typing import Any

from ..core.analysis import check_network
from ..core.hydraulics.solution import Solution
from ..core.i18n import _
from ..core.io.formats.geopackage import write_geopackage
from ..core.io.staging import check_outputs
from ..core.problems import Log, digest
from ..core.report.summary import caveats, network_line, problems_line
from ..core.result import as_result
from ..core.samples import sample
from ..core.styles.layers import layers_of, problem_layer, title_for
from ..tools.kit.checks import NETWORK_FILE
from ..tools.kit.declaration import Tool
from ..tools.kit.outputs import Outputs
from ..tools.kit.outside import prepare
from ..tools.kit.registry import TOOLS
from ..tools.kit.run import Host, started
from .commands import Done, by_flag, mapping_rows, meaning_rows, run
from .terminal import print_log, print_written


def _values(tool: Tool, given: argparse.Namespace) -> dict[str, Any]:
    """The tool's inputs by name. These commands keep theirs under the core's names."""
    stated = {
        **vars(given),
        "prices": getattr(given, "catalogue", None),
        "mapping": mapping_rows(given),
        "meanings": meaning_rows(given),
    }
    values = {}
    for one in tool.inputs:
        value = stated.get(one.key)
        if one.kind == "choice" and value is not None:
            value = next(word for word, choice in one.by_word.items() if choice == value)
        # A switch that is left off says nothing against the study.
        values[one.name] = None if value is False else value
    return values | {NETWORK_FILE: given.input}


def _show(done: Done, log: Log, *paths: Path | None) -> int:
    print_log(log)
    print("", *done.summary, sep="\n")
    print_written(*paths, done.results.get("STUDY"))
    return 0


def _draw(result: Solution | None, picture: Path, title: str, *notes: str) -> None:
    from ..core.report.picture import save_map

    if result:
        title = title_for(result.network, title)
        save_map(layers_of(result), picture, title, [*as_result(result).summary(), *notes])


def _demo(given: argparse.Namespace, log: Log) -> int:
    town, tool = sample("bendjerrah"), TOOLS["analyse_network"]
    stated = {**town.layers, **town.limits, "total_ls": town.total_ls}
    out = given.out / "bendjerrah.gpkg"
    done = run(tool, {one.name: stated.get(one.key) for one in tool.inputs} | {"OUTPUT": out}, log)
    _draw(done.result, out.with_suffix(".png"), town.title, town.credit)
    return _show(done, log, out, out.with_suffix(".png"))


def _run(given: argparse.Namespace, log: Log) -> int:
    tool = TOOLS["analyse_network"]
    if given.map:
        check_outputs([given.map], [])
    outputs = {"OUTPUT": given.out, "OUTPUT_SERIES": given.series}
    done = run(tool, _values(tool, given) | outputs, log)
    if given.map:
        _draw(done.result, given.map, given.out.stem)
    return _show(done, log, given.out, given.series, given.map)


def _size(given: argparse.Namespace, log: Log) -> int:
    tool = TOOLS["size_pipes"]
    done = run(tool, _values(tool, given) | {"OUTPUT": given.out}, log)
    figures = [name for name, _label in tool.numbers if done.results[name] is not None]
    first = len(caveats(None, log))
    del done.summary[first : first + len(figures)]  # its sentences give the same figures
    return _show(done, log, given.out)


def _convert(given: argparse.Namespace, log: Log) -> int:
    tool = TOOLS["export_inp" if given.out.suffix.lower() == ".inp" else "build_network"]
    return _show(run(tool, _values(tool, given) | {"OUTPUT": given.out}, log), log, given.out)


def _check(given: argparse.Namespace, log: Log) -> int:
    tool, outputs = TOOLS["check_network"], Outputs(log)
    values = prepare(tool, _values(tool, given) | {"OUTPUT": given.out}, by_flag, outputs)
    job = started(tool, values, Host(outputs=outputs, log=log, spelling=by_flag))
    network = job.network_with_settings()
    problems = check_network(network, log=log)
    if given.out:
        layers = {"problems": problem_layer("problems", problems, network)}
        write_geopackage(given.out, None, layers)
    for line in digest(log.of("note")):
        print(line)
    names = {"error": _("Error"), "warning": _("Warning"), "repair": _("Repair")}
    for severity, name in names.items():
        for line in digest([p for p in problems if p.severity == severity], shown=20):
            print(_("{place}: {message}").format(place=name, message=line))
    print("", network_line(network), problems_line(problems), sep="\n")
    print_written(given.out, job.update_study())
    return int(bool(log.of("error")))


SHORTCUTS = {"demo": _demo, "run": _run, "check": _check, "convert": _convert, "size": _size}
