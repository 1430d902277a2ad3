"""A try that fails leaves nothing behind in an open project."""

import numpy as np
import pytest

from seguia.core.hydraulics.warm import Engines

from support.engine import directly, read, sample

HOURS = np.arange(12)
EVERYWHERE = np.ones(4, dtype=bool)


def heads_at_j2(warm):
    return list(warm.through(3600 * HOURS, lambda _at: warm.heads_m(np.array([1]))[0]).values())


def test_a_run_over_time_goes_on_after_a_step_that_needed_a_second_try(tmp_path, monkeypatch):
    monkeypatch.setattr("seguia.core.hydraulics.warm._FINE_TRIALS", 1)
    text = sample("timed_control")
    with Engines(read(text, tmp_path), EVERYWHERE, 1) as engines:
        expected = directly(text, tmp_path).heads["J2"].tolist()
        assert heads_at_j2(engines.warm()) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("trials", [39, 40, 41])
def test_a_run_over_time_is_whole_after_a_try_that_did_not_converge(trials, tmp_path):
    """With an inflow at J2, P3 opens and closes without end."""
    hunting = "LINK P3 OPEN IF NODE J2 ABOVE 60\nLINK P3 CLOSED IF NODE J2 BELOW 59\n[TIMES]"
    text = sample("timed_control").replace("[TIMES]", hunting)
    text = text.replace("[PUMPS]", "P3 J2 R2 1000 300 130 0 CLOSED\n[PUMPS]")
    with Engines(read(text, tmp_path).with_options(trials=trials), EVERYWHERE, 1) as engines:
        warm = engines.warm()
        warm.set_demand(1, -80)
        assert not warm.solve()
        warm.set_demand(1, 10)
        expected = directly(text, tmp_path).heads["J2"].tolist()
        assert heads_at_j2(engines.warm()) == pytest.approx(expected, abs=0.01)
