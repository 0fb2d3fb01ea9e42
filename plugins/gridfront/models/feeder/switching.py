"""The states of what can be switched, and the zones that stay joined in all of them."""

from dataclasses import dataclass, replace

import numpy as np

from gridfront.models.feeder import electrics, switchable
from gridfront.models.feeder.grid import Grid
from gridfront.models.feeder.parameters import FeederParameters
from gridfront.sdk import Fault, Floats, Indices, InputError, Mask, Variable


@dataclass(frozen=True)
class Switching:
    """Its elements are `branches`, and then `couplers`: switches between two buses."""

    grid: Grid
    branches: Indices
    couplers: Indices
    operable: Mask
    """By switch: whether it may be operated."""
    node: Indices
    """By bus, with the couplers open."""
    zone: Indices
    """By node: 0 for all that is joined to an external grid, and -1 where none can reach."""

    @classmethod
    def of(cls, grid: Grid, parameters: FeederParameters) -> tuple["Switching", list[str]]:
        branches, operable, notices = switchable.offered(grid, parameters)
        couplers = np.flatnonzero(operable & electrics.couplers(grid)[0])
        opened = cls(grid, branches, couplers, operable, *np.empty((2, 0), np.intp))
        apart = opened.applied(grid, np.zeros(len(branches) + len(couplers), bool))
        node = electrics.nodes(apart)
        firm = np.flatnonzero(electrics.connections(apart).all(axis=1))
        pairs, voltages = node[grid.ends()[firm]], electrics.sources(grid, node)
        sources = np.flatnonzero(voltages)
        ties = np.column_stack([sources[:-1], sources[1:]])
        if parameters.reconfigure:
            _refuse_loops(grid, firm, pairs, ties, len(voltages))
        joins = node[opened.ends()]
        reached = electrics.fed(voltages, np.vstack([pairs, joins]))
        island = electrics.islands(len(voltages), np.vstack([pairs, ties]))
        island[island == island[sources[0]]] = -1
        zone = np.full(len(voltages), -1)
        zone[reached] = np.unique(island[reached], return_inverse=True)[1]
        kept = np.split(reached[joins[:, 0]], [len(branches)])
        return cls(grid, branches[kept[0]], couplers[kept[1]], operable, node, zone), notices

    def __len__(self) -> int:
        return len(self.branches) + len(self.couplers)

    def ends(self) -> Indices:
        """Buses, by element."""
        pairs = electrics.couplers(self.grid)[1]
        return np.vstack([self.grid.ends()[self.branches], pairs[self.couplers]])

    def zones(self) -> Indices:
        """By element: the two that it joins."""
        return self.zone[self.node[self.ends()]]

    def elements(self) -> list[tuple[str, int]]:
        """Each one's table and row."""
        couplers = [("switch", row) for row in self.couplers.tolist()]
        return [*map(self.grid.branch, self.branches.tolist()), *couplers]

    def closed(self) -> Mask:
        """By element, as the grid stands."""
        conducts = np.asarray(electrics.connections(self.grid).all(axis=1))
        return np.append(conducts[self.branches], self.grid.switch["closed"][self.couplers])

    def operations(self) -> Floats:
        """By element: the switchings that change its state."""
        branch, is_out = self.grid.switched(), ~self.grid.in_service()
        opened = branch[(branch >= 0) & ~self.grid.switch["closed"]]
        to_close = np.bincount(opened, minlength=len(is_out)) + is_out
        return np.append(np.maximum(to_close[self.branches], 1), np.ones(len(self.couplers)))

    def applied(self, grid: Grid, closed: Mask) -> Grid:
        """A branch is opened at its first operable switch, or else goes out of service."""
        states, in_service = grid.switch["closed"].copy(), grid.in_service()
        branch = np.where(self.operable, grid.switched(), -1)
        wanted, states[self.couplers] = np.split(closed, [len(self.branches)])
        opening = self.branches[~wanted & self.closed()[: len(wanted)]]
        switched, first = np.unique(branch, return_index=True)
        states[first[np.isin(switched, opening)]] = False
        in_service[np.setdiff1d(opening, switched)] = False
        states[np.isin(branch, self.branches[wanted])] = in_service[self.branches[wanted]] = True
        lines, transformers = np.split(in_service, [len(grid.line["index"])])
        return replace(
            grid,
            line=grid.line | {"in_service": lines},
            trafo=grid.trafo | {"in_service": transformers},
            switch=grid.switch | {"closed": states},
        )

    def variables(self) -> list[Variable]:
        return [
            Variable(
                f"{kind}_{getattr(self.grid, kind)['index'][row]}_closed", "integer", 0, 1,
                nodes=(f"zone {a}", f"zone {b}"), default=float(closed),
            )
            for (kind, row), (a, b), closed in zip(
                self.elements(), self.zones(), self.closed(), strict=True
            )
        ]  # fmt: skip


def _refuse_loops(grid: Grid, firm: Indices, pairs: Indices, ties: Indices, count: int) -> None:
    """Branches side by side count as one."""
    from scipy.cluster.hierarchy import DisjointSet

    parts, seen = DisjointSet(range(count)), set()
    for a, b in ties.tolist():
        parts.merge(a, b)
    for branch, (a, b) in zip(firm.tolist(), np.sort(pairs).tolist(), strict=True):
        if (a, b) not in seen and not parts.merge(a, b):
            found = f"{grid.label(*grid.branch(branch))} closes a loop that nothing can open"
            raise InputError(Fault("reconfigure", f"is true, but {found}; add it to `switchable`"))
        seen.add((a, b))
