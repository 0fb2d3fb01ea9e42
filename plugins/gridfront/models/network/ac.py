"""Balanced three-phase AC power flow at every step, by power-grid-model."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import power_grid_model as pgm
from power_grid_model.errors import PowerGridBatchError  # type: ignore[attr-defined]

from gridfront.models.network.system import Layout, System
from gridfront.sdk import Floats, Indices, checkpoint

# The source's short-circuit power in VA: so large that the PCC holds its voltage.
_STIFF = 1e20
# Results of this many nodes and lines, over all steps, are held at once.
_CHUNK_VALUES = 2_000_000
# And this many are solved between checkpoints, in about a tenth of a second.
_PIECE_VALUES = 250_000


class NoFlowError(Exception):
    """The message says why a design has no AC solution."""


@dataclass(frozen=True)
class Extremes:
    """The most of a quantity for each node or line, and for each step."""

    each: Floats
    step: Indices
    """When each node or line has its most."""
    over_time: Floats

    @classmethod
    def of(cls, values: Floats) -> "Extremes":
        return cls(values.max(axis=0), values.argmax(axis=0), values.max(axis=1))

    def then(self, later: "Extremes") -> "Extremes":
        return Extremes(
            np.maximum(self.each, later.each),
            np.where(later.each > self.each, later.step + len(self.over_time), self.step),
            np.append(self.over_time, later.over_time),
        )


@dataclass(frozen=True)
class Flow:
    drop: Extremes
    """By node, as a share of the nominal voltage. `rise` likewise."""
    rise: Extremes
    loading: Extremes
    line_kwh: Floats
    """Losses by line, and in `loss_kw` by step."""
    loss_kw: Floats

    def worst_voltage(self) -> tuple[float, int, int]:
        """The deviation with its sign, the node and the step."""
        falls = self.drop.each.max() >= self.rise.each.max()
        side = self.drop if falls else self.rise
        node = int(side.each.argmax())
        return float(side.each[node] * (-1 if falls else 1)), node, int(side.step[node])

    def worst_steps(self, count: int) -> Indices:
        """In turn, those of the most loaded lines and of the nodes that are furthest off."""
        sides = (self.loading, self.drop, self.rise)
        ranked = [
            np.resize(side.step[np.argsort(-side.each)], len(self.drop.each)) for side in sides
        ]
        return np.resize(list(dict.fromkeys(np.transpose(ranked).ravel().tolist())), count)

    def worst_loading(self) -> tuple[float, int, int]:
        """The loading, the line and the step."""
        line = int(self.loading.each.argmax())
        return float(self.loading.each[line]), line, int(self.loading.step[line])


def power_flow(system: System, layout: Layout) -> Flow:
    if not layout.reached.all():
        raise NoFlowError(f"{system.names[int(layout.reached.argmin())]} has no path to the PCC")
    cables, length = system.grid.cables, system.grid.routes.length[layout.route]
    ohms, ampacity = cables.ohm_per_m[layout.cable] * length, cables.ampacity[layout.cable]
    model = _model(system, layout, ohms, cables.reactance_per_m[layout.cable] * length)
    _solve(model, system, layout, system.extreme_steps)  # if it diverges, it is soon known

    steps, flow = np.arange(system.time.steps), None
    width = len(system.names) + len(ohms)
    chunks = 1 + len(steps) * width // _CHUNK_VALUES
    for part in np.array_split(steps, chunks):
        solved = []
        for piece in np.array_split(part, 1 + len(part) * width // _PIECE_VALUES):
            if len(piece):
                checkpoint(piece[0] / len(steps))
                solved.append(_solve(model, system, layout, piece))
        voltage, amperes = map(np.concatenate, zip(*solved, strict=True))
        kw = 3e-3 * amperes**2 * ohms
        own = Flow(
            Extremes.of(1 - voltage),
            Extremes.of(voltage - 1),
            Extremes.of(amperes / ampacity),
            kw.sum(axis=0) * system.time.step_hours,
            kw.sum(axis=1),
        )
        flow = own if flow is None else _joined(flow, own)
    assert flow
    return flow


def _joined(first: Flow, later: Flow) -> Flow:
    return Flow(
        first.drop.then(later.drop),
        first.rise.then(later.rise),
        first.loading.then(later.loading),
        first.line_kwh + later.line_kwh,
        np.append(first.loss_kw, later.loss_kw),
    )


def _model(system: System, layout: Layout, ohms: Floats, reactance: Floats) -> Any:
    nodes = np.arange(len(system.names))
    parts: dict[Any, dict[str, Any]] = {
        "node": {"u_rated": np.full(len(nodes), system.grid.voltage)},
        "line": {
            "from_node": layout.ends[:, 0], "to_node": layout.ends[:, 1], "r1": ohms,
            "x1": reactance, "c1": 0, "tan1": 0, "from_status": 1, "to_status": 1,
        },
        "sym_load": {"node": nodes, "status": 1, "type": pgm.LoadGenType.const_power},
        "source": {"node": [system.grid.pcc], "status": 1, "u_ref": 1, "sk": _STIFF},
    }  # fmt: skip
    data, first = {}, 0
    for kind, fields in parts.items():
        count = len(next(iter(fields.values())))
        data[kind] = array = pgm.initialize_array(pgm.DatasetType.input, kind, count)
        for name, values in (fields | {"id": first + np.arange(count)}).items():
            array[name] = values
        first += count
    return pgm.PowerGridModel(data)


def _solve(model: Any, system: System, layout: Layout, steps: Indices) -> tuple[Floats, Floats]:
    """Voltages by step and node, and amperes by step and line."""
    loads, outputs = system.profiles.load_kw[:, steps].T, system.profiles.unit_kw[:, steps].T
    active = loads - np.einsum("tg,ng->tn", outputs, layout.counts)
    powers = {"p_specified": active, "q_specified": loads * system.profiles.kvar_per_kw}
    update = {"sym_load": {name: np.ascontiguousarray(1000 * kw) for name, kw in powers.items()}}
    # The first is faster, and the second converges nearer to collapse.
    for method in ("iterative_current", "newton_raphson"):
        try:
            found = model.calculate_power_flow(
                update_data=update,
                calculation_method=method,
                output_component_types={"node": ["u_pu"], "line": ["i_from"]},
            )
            return found["node"]["u_pu"], found["line"]["i_from"]
        except PowerGridBatchError as error:
            failed = int(error.failed_scenarios[0])
    apart = system.apart[system.grid.pcc]
    node = int((np.abs(active[failed]) * apart).argmax())  # the voltage falls with both
    raise NoFlowError(
        f"AC power flow diverges in {system.time.describe(int(steps[failed]))}: the lines cannot "
        f"carry the {active[failed, node]:,.6g} kW at {system.names[node]}, "
        f"{apart[node]:,.0f} m from the PCC"
    )
