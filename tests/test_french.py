import ast
import os
import re
import subprocess
import sys
from string import Formatter

import pytest

import seguia
from seguia.core.design.sizing import workers
from seguia.core.i18n import DECIMAL_MARK, THOUSANDS_MARK, _, read_po, set_language
from seguia.core.report.picture import map_figure
from seguia.core.styles.layers import layers_of

from support import ROOT, SAMPLE, source_files

FRENCH = read_po(ROOT / "i18n" / "fr.po")
SOURCES = source_files()
TREES = {path.relative_to(ROOT): ast.parse(path.read_text(encoding="utf-8")) for path in SOURCES}

SENTENCE = re.compile(r"[A-Z][a-z]+,? [a-z]+\b|\b[a-z]+ [a-z]+ [a-z]+\.$")
SHOWN_BY_QT = {"QLabel", "QPushButton", "QCheckBox", "QGroupBox", "QAction", "addItem", "addTab"}
SHOWN_BY_QT |= {"setText", "setToolTip", "setWindowTitle", "setHelp", "pushInfo", "pushWarning"}
FOR_PROGRAMMERS = {"RuntimeError", "TypeError", "ValueError", "AttributeError", "execute"}


def called(node):
    function = getattr(node, "func", None)
    return getattr(function, "id", None) or getattr(function, "attr", None)


def is_text(node):
    return isinstance(node, ast.Constant) and isinstance(node.value, str)


def marked():
    calls = (n for tree in TREES.values() for n in ast.walk(tree) if called(n) in ("_", "N_"))
    return {call.args[0].value for call in calls if is_text(call.args[0])}


def unmarked(node, is_shown=False):
    if called(node) in {"_", "N_"} | FOR_PROGRAMMERS:
        return
    if isinstance(node, ast.Expr) and is_text(node.value):
        return
    if is_text(node) and re.search("[A-Z][a-z]" if is_shown else SENTENCE, node.value):
        yield node.value
    for child in ast.iter_child_nodes(node):
        yield from unmarked(child, called(node) in SHOWN_BY_QT)


def test_every_text_is_translated_and_no_translation_is_idle():
    assert marked() - {text for text, french in FRENCH.items() if french} == set()
    assert set(FRENCH) - marked() == {DECIMAL_MARK, THOUSANDS_MARK}


def test_no_text_for_users_escapes_the_catalogue():
    found = {(str(path), text) for path, tree in TREES.items() for text in unmarked(tree)}
    python = ("core/design/sizing/workers.py", workers._START)
    assert found == {("plugin/main.py", "Seguia"), python}


@pytest.mark.parametrize(
    "code", ['log.warn("x", "It has no name.")', 'QLabel("Run")', 'print(f"Nodes left: {n}")']
)
def test_an_unmarked_text_would_be_caught(code):
    assert list(unmarked(ast.parse(code)))


@pytest.mark.parametrize("path", sorted((ROOT / "i18n").glob("*.po")), ids=lambda path: path.stem)
def test_translations_keep_their_placeholders_and_flags(path):
    def slots(text):
        fields = {part[1:] for part in Formatter().parse(text) if part[1] is not None}
        return fields, sorted(re.findall(r"%\(\w+\)[sr]|%s|--[a-z-]+", text))

    assert [text for text, theirs in read_po(path).items() if slots(text) != slots(theirs)] == []


def test_numbers_take_the_decimal_comma_and_ids_do_not():
    set_language("fr_DZ")
    try:
        line = _("Lowest pressure: {value:.2f} m, at node {id}").format(value=12.5, id="N1.2")
    finally:
        set_language("")
    assert line == "Pression minimale\u00a0: 12,50 mce, au nœud N1.2"


def test_the_maps_scale_bar_is_in_metres_and_not_in_metres_of_water():
    set_language("fr")
    try:
        layers = {role: SAMPLE / f"{role}.shp" for role in ("nodes", "pipes", "reservoirs")}
        figure = map_figure(
            layers_of(seguia.analyse_network(seguia.read_network(**layers))).values()
        )
    finally:
        set_language("")
    assert any(re.fullmatch(r"\d+ m", text.get_text()) for text in figure.axes[0].texts)


@pytest.mark.parametrize(
    ("variables", "words"),
    [
        ({"LANG": "fr_FR.UTF-8"}, "Réseaux d’eau potable"),
        ({"LANG": "fr_FR.UTF-8", "LC_ALL": "en_GB.UTF-8"}, "Drinking-water networks"),
        ({"LANG": "de_DE.UTF-8"}, "Drinking-water networks"),
    ],
)
def test_the_command_speaks_the_language_of_the_shell(variables, words, tmp_path):
    others = {k: v for k, v in os.environ.items() if not k.startswith(("LANG", "LC_"))}
    done = subprocess.run(
        [sys.executable, "-X", "utf8", "-m", "seguia", "--help"],
        env=others | variables,
        cwd=tmp_path,
        capture_output=True,
        encoding="utf-8",
        check=True,
    )
    assert words in done.stdout
