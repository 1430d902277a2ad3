"""No option that is accepted may crash or hang the engine."""

import subprocess
import sys
from collections import Counter

import geopandas as gpd
import pytest

import seguia

from support import ROOT, codes, refused
from support.engine import directly, read, sample

SECOND = 1 / 3600


@pytest.mark.slow
@pytest.mark.parametrize(("first", "count"), [(0, 0), (1, 250)], ids=["alone", "mixed"])
def test_the_extremes_of_every_option_end_in_a_result_or_a_refusal(first, count, tmp_path):
    program = ROOT / "tests" / "lib" / "support" / "extremes.py"
    command = [sys.executable, "-W", "error::RuntimeWarning", program, str(first), str(count)]
    done = subprocess.run(command, capture_output=True, text=True, check=False, cwd=tmp_path)
    assert done.returncode == 0, done.stdout[-600:] + done.stderr
    outcomes = Counter(done.stdout.splitlines()[1::2])
    assert outcomes["solved"] > outcomes.total() / 2


@pytest.mark.parametrize(
    ("name", "more"), [("short_step_rules", []), ("short_step_quality", ["--quality", "age"])]
)
def test_steps_of_a_few_seconds_give_a_result(name, more, tmp_path):
    (tmp_path / "in.inp").write_text(sample(name))
    command = [sys.executable, "-m", "seguia", "run", "in.inp", "--out", "out.gpkg", *more]
    command += ["--duration", "0.1", "--report-step", "0.002"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    # The export must not crash EPANET either.
    seguia.write_network(seguia.read_network(tmp_path / "out.gpkg"), tmp_path / "out.inp")
    text = (tmp_path / "out.inp").read_text()
    assert "RULE TIMESTEP 0:00:01" in text
    assert "QUALITY TIMESTEP 0:00:01" in text
    lowest = gpd.read_file(tmp_path / "out.gpkg", layer="nodes").set_index("id")["press_min"]["J2"]
    assert lowest == pytest.approx(directly(text, tmp_path).heads["J2"].min() - 20, abs=1e-3)


LONG_STEPS = dict.fromkeys(("hydraulic_step_h", "pattern_step_h", "report_step_h"), 2e5)


@pytest.mark.parametrize(
    ("options", "code"),
    [
        (LONG_STEPS | {"rule_step_h": SECOND}, "too-large"),
        (LONG_STEPS | {"quality_step_h": SECOND, "quality": "age"}, "too-large"),
        ({"pattern_start_h": 5e5, "pattern_step_h": 5e5}, "option"),
        ({"trials": 0.5}, "option"),
    ],
    ids=["rules", "quality", "seconds beyond 32 bits", "half a trial"],
)
def test_what_the_engine_could_not_survive_is_refused(options, code, tmp_path):
    network = read(sample("short_step_rules"), tmp_path).with_options(duration_h=1.0, **options)
    assert codes(refused(seguia.analyse_network, network).problems) == [code]
