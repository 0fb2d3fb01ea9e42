"""Which branches and switches a study lets a design operate."""

import numpy as np

from gridfront.models.feeder import electrics
from gridfront.models.feeder.grid import Grid
from gridfront.models.feeder.parameters import FeederParameters
from gridfront.models.feeder.rows import Finder
from gridfront.sdk import Fault, Indices, InputError, Mask


def offered(grid: Grid, parameters: FeederParameters) -> tuple[Indices, Mask, list[str]]:
    """The branches; by switch, whether it may be operated; and notices."""
    if not parameters.reconfigure:
        return np.empty(0, np.intp), np.zeros(len(grid.switch["et"]), bool), []
    notices: list[str] = []
    if parameters.switchable:
        branches, operable = _named(grid, parameters.switchable)
    else:
        branches, operable = _by_default(grid, notices), np.ones(len(grid.switch["et"]), bool)
    is_dead = ~grid.bus["in_service"][grid.ends()].all(axis=1)
    if parameters.switchable and len(dead := np.flatnonzero(branches & is_dead)):
        notices.append(
            f"{len(dead):,} of those in `switchable` end at a bus that is out of service, and stay "
            f"as they are, such as {grid.label(*grid.branch(dead[0]))}."
        )
    return np.flatnonzero(branches & ~is_dead), operable, notices


def _named(grid: Grid, names: list[int | str]) -> tuple[Mask, Mask]:
    """To name a branch is to name all its switches."""
    tables = {"line": grid.line, "trafo": grid.trafo, "switch": grid.switch}
    named, branch = Finder(tables).find(names, "switchable"), grid.switched()
    whole = np.append(named["line"], len(grid.line["index"]) + named["trafo"])
    operable = np.isin(branch, whole)
    operable[named["switch"]] = True
    is_stuck = np.append(~grid.in_service(), False)  # the last is for switches between buses
    is_stuck[whole] = False
    is_stuck[branch[~operable & ~grid.switch["closed"] & (branch >= 0)]] = True
    if len(stuck := np.flatnonzero(operable & is_stuck[branch])):
        own = grid.label(*grid.branch(branch[stuck[0]]))
        found = f"has {grid.label('switch', stuck[0])}, but {own} stays open whatever that does"
        way = "it is out of service or open at another switch, so name it too, or neither"
        raise InputError(Fault("switchable", f"{found}: {way}"))
    return np.isin(np.arange(len(is_stuck) - 1), np.append(whole, branch[operable])), operable


def _by_default(grid: Grid, notices: list[str]) -> Mask:
    lines, in_service = len(grid.line["index"]), grid.in_service()
    branches = np.isin(np.arange(len(in_service)), grid.switched())
    has_switches = branches[:lines].any()
    branches &= in_service
    if not has_switches:
        branches[:lines] = True
        notices.append(
            "No line has a switch in the file, so any may be opened or closed. Name those that "
            "really can in `switchable`."
        )
    elif not branches[:lines].all():
        notices.append(
            f"{np.sum(~branches[:lines]):,} of the {lines:,} lines have no switch or are out of "
            'service, and stay as they are. switchable = ["line_*"] frees them all.'
        )
    closed = lines + np.flatnonzero(electrics.connections(grid)[lines:].all(axis=1))
    _, pair, count = np.unique(
        np.sort(grid.ends()[closed]), axis=0, return_inverse=True, return_counts=True
    )
    if branches[paired := closed[count[pair.ravel()] > 1]].any():
        branches[paired] = False
        notices.append(
            f"Transformers that work side by side stay closed, such as "
            f"{grid.label(*grid.branch(paired[0]))}. Name them in `switchable` to open all but one."
        )
    return branches
