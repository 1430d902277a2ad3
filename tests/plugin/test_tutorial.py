import re

import pytest

from support import ROOT, in_window

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("language", "page", "words"),
    [
        ("en", "tutorial.md", "Total demand: 22.79 L/s"),
        ("fr", "tutoriel.md", "Demande totale\u00a0: 22,79 L/s"),
    ],
)
def test_the_tutorial_in_the_real_qgis_window(language, page, words, tmp_path):
    facts = in_window(ROOT / "scripts" / "tutorial_steps.py", tmp_path, language)
    assert facts["errors"] == []
    assert facts["finished"]
    assert facts["found"] == {name: name for name in ("nodes", "pipes", "reservoirs", "zones")}
    assert words in facts["summary"]
    assert facts["before"] > 1.5 > 1 > facts["after"]
    assert facts["charted"]
    assert 50 < facts["written"] < 60
    assert facts["drawn"] == [[54, 55], [56, 57], [54, 55]]
    assert (tmp_path / "map.pdf").read_bytes().startswith(b"%PDF")
    shown = re.findall(rf"images/{language}/([\w-]+\.png)", (ROOT / "docs" / page).read_text())
    assert sorted(shown) == sorted(path.name for path in tmp_path.glob("*.png"))
