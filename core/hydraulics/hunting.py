"""Finds the links that keep a step from converging, from EPANET's account of its trials."""

import re
from collections import Counter, deque

import numpy as np

from ..network.model import Array
from ..network.options import Options
from ..problems import DataError
from ..progress import Progress
from . import epanet
from .engine_model import EngineModel
from .stepping import attempt, steps_before

_SWITCH = re.compile(r"\w (\d+) (?:switched from|setting changed)")
_LARGEST_CHANGE = re.compile(r"flow change = \S+ for Link (\d+)")
_FULL_ACCOUNT, _TO_AND_FRO, _MOST = 2, 3, 10


def hunting_links(model: EngineModel, options: Options, time_s: int, progress: Progress) -> Array:
    """The rows of the links that open and close in turn at this time; else of the one whose flow
    moves most. EPANET tells only in its report, so the model is run again to that time."""
    try:
        with epanet.open_project(model.text) as project:
            project.start()
            deque(steps_before(project, options, time_s, progress), 0)
            project.call("EN_setstatusreport", _FULL_ACCOUNT)
            attempt(project, options.trials, options.accuracy)
            account = project.report()
    except DataError:
        return np.empty(0, dtype=int)
    switches = Counter(_SWITCH.findall(account)).most_common(_MOST)
    names = [name for name, count in switches if count >= _TO_AND_FRO]
    names = names or _LARGEST_CHANGE.findall(account)[-1:]
    return np.array(names, dtype=int) - 1
