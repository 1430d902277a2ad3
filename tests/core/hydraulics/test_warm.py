"""A try that fails leaves nothing behind in an open project."""

import numpy as np
import pytest

from seguia.core.hydraulics.warm import Engines

from support.engine import directly, read, sample

HOURS = np.arange(12)
EVERYWHERE = np.ones(4, dtype=bool)


def heads_at_j2(warm):
    return list(warm.through(3600 * HOURS, lambda _at: warm.heads_m(np.array([1]))[0]).values())


@pytest.mark.parametrize("failure", ["too few trials", "absurd pipe"])
def test_a_run_over_time_after_a_failed_try_is_whole(failure, tmp_path, monkeypatch):
    text = sample("timed_control")
    with Engines(read(text, tmp_path).with_options(trials=12), EVERYWHERE, 1) as engines:
        warm = engines.warm()
        with monkeypatch.context() as patch:
            if failure == "too few trials":  # the fine try fails, and the coarse one follows
                patch.setattr("seguia.core.hydraulics.warm._FINE_TRIALS", 1)
                assert len(heads_at_j2(warm)) == len(HOURS)
            else:
                warm.set_diameter(1, 1e-200)
                warm.set_demand(1, 1e200)
                warm.solve()
                warm.set_diameter(1, 100)
                warm.set_demand(1, 10)
        expected = directly(text, tmp_path).heads["J2"].tolist()
        assert heads_at_j2(engines.warm()) == pytest.approx(expected, abs=0.01)
