"""The same flow by power-grid-model, which shares no code with ours, as a check of it."""

from typing import Any

import numpy as np
import power_grid_model as pgm
from power_grid_model.errors import PowerGridError  # type: ignore[attr-defined]

from gridfront.models.flows.circuit import Branches, Circuit, Flow
from gridfront.sdk import Floats, Indices

# With these as its bases, an ohm is one per unit.
_VOLTS, _WATTS = 1e3, 1e6
# A source's short-circuit power in VA: so large that it holds its voltage.
_STIFF = 1e25
_AGREE, _STUB = 1e-6, 1e-5
_FIGURES = ("losses", "lowest voltage", "highest voltage", "loading")


def doubt(circuit: Circuit, flow: Flow) -> str:
    """Why power-grid-model does not confirm the flow at its worst steps, or nothing if it does."""
    steps = flow.worst_steps()
    try:
        theirs = figures(circuit, steps)
    except PowerGridError:
        return "power-grid-model finds no AC flow at its worst steps"
    ours = np.array([flow.loss, flow.lowest, flow.highest, flow.loading])[:, steps]
    # Rounding in a voltage shows in the current of a very short line.
    noise = 1e-14 * np.abs(1 / circuit.branches.impedance).sum()
    floor = np.array([noise, 0, 0, noise / circuit.branches.rating.min(initial=np.inf)])[:, None]
    apart = ~(np.abs(theirs - ours) <= _AGREE * np.abs(ours).max(axis=1, keepdims=True) + floor)
    if not apart.any():
        return ""
    figure, step = np.argwhere(apart)[0]
    both = f"{theirs[figure, step]:.8g} per unit, against {ours[figure, step]:.8g}"
    return f"power-grid-model differs in the {_FIGURES[figure]} of step {steps[step]}: {both}"


def figures(circuit: Circuit, steps: Indices) -> Floats:
    """The first four fields of a `Flow`, by field and step."""
    counted = np.flatnonzero(circuit.live())
    circuit = _without_rings(circuit)
    demand, nodes, count = circuit.demand, len(circuit.held), len(circuit.branches.ends)
    drawn = np.zeros((len(steps), nodes), np.complex128)
    np.add.at(drawn.T, demand.node, demand.power[:, None] * demand.shapes[:, steps][demand.shape])
    powers = {"p_specified": _WATTS * drawn.real, "q_specified": _WATTS * drawn.imag}
    fields = {"generic_branch": ["i_from", "i_to", "p_from", "p_to"]} if count else {}
    model: Any = pgm.PowerGridModel(_data(circuit))
    found = model.calculate_power_flow(
        update_data={"sym_load": powers},
        error_tolerance=1e-9,
        max_iterations=50,
        output_component_types={"node": ["u_pu"], **fields},
    )
    voltage = found["node"]["u_pu"][:, counted]
    loss = loading = np.zeros(len(steps))
    if count:
        own = found["generic_branch"]
        current = np.stack([own["i_from"], own["i_to"]], axis=2) * np.sqrt(3) * _VOLTS / _WATTS
        loss = (own["p_from"] + own["p_to"]).sum(axis=1) / _WATTS
        loading = (current / circuit.branches.rating).max(axis=(1, 2))
    return np.array([loss, voltage.min(axis=1), voltage.max(axis=1), loading])


def _without_rings(circuit: Circuit) -> Circuit:
    """It takes no branch from a node to itself, so each gets a new end that a stub ties back."""
    branches, nodes = circuit.branches, len(circuit.held)
    rings = np.flatnonzero(branches.ends[:, 0] == branches.ends[:, 1])
    ends, new = branches.ends.copy(), nodes + np.arange(len(rings))
    ends[rings, 1], none = new, np.zeros(len(rings))
    longer = Branches(
        np.vstack([ends, np.column_stack([new, ends[rings, 0]])]),
        np.append(branches.impedance, _STUB * branches.impedance[rings]),
        np.append(branches.shunt, none),
        np.append(branches.ratio, none + 1),
        np.vstack([branches.rating, np.full((len(rings), 2), np.inf)]),
        np.vstack([branches.connected, np.ones((len(rings), 2), bool)]),
    )
    held, source = np.append(circuit.held, none > 0), np.pad(circuit.source, (0, len(rings)))
    return Circuit(longer, held, source, circuit.demand)


def _data(circuit: Circuit) -> dict[Any, Any]:
    branches, nodes = circuit.branches, np.arange(len(circuit.held))
    sources = np.flatnonzero(circuit.held & (circuit.source != 0))
    parts: dict[Any, dict[str, Any]] = {
        "node": {"u_rated": np.full(len(nodes), _VOLTS)},
        "generic_branch": {
            "from_node": branches.ends[:, 0], "to_node": branches.ends[:, 1],
            "from_status": branches.connected[:, 0], "to_status": branches.connected[:, 1],
            "r1": branches.impedance.real, "x1": branches.impedance.imag,
            "g1": 2 * branches.shunt.real, "b1": 2 * branches.shunt.imag,
            "k": np.abs(branches.ratio), "theta": np.angle(branches.ratio),
        },
        "sym_load": {"node": nodes, "status": 1, "type": pgm.LoadGenType.const_power},
        "source": {
            "node": sources, "status": 1, "sk": _STIFF, "u_ref": np.abs(circuit.source[sources]),
            "u_ref_angle": np.angle(circuit.source[sources]),
        },
    }  # fmt: skip
    data, first = {}, 0
    for kind, fields in parts.items():
        count = len(next(iter(fields.values())))
        data[kind] = array = pgm.initialize_array(pgm.DatasetType.input, kind, count)
        for name, values in (fields | {"id": first + np.arange(count)}).items():
            array[name] = values
        first += count
    return data
