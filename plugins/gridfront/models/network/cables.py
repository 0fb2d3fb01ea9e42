"""The cables that lines can be made of."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gridfront.models.network.parameters import Cable, NetworkParameters
from gridfront.sdk import Fault, Floats, Indices, InputError, Mask
from gridfront.sdk.errors import show

_RESISTIVITY = {"copper": 0.0172, "aluminium": 0.0283}
# Typical of PVC-insulated three-phase cables that lie alone in the ground. By section in mm2: the
# reactance in ohms a km, and the amperes of copper and of aluminium.
_TYPICAL = {
    1.5: (0.115, 27, 0), 2.5: (0.110, 36, 0), 4: (0.107, 47, 0), 6: (0.100, 59, 0),
    10: (0.094, 79, 60), 16: (0.090, 102, 78), 25: (0.086, 133, 102), 35: (0.083, 159, 123),
    50: (0.083, 188, 144), 70: (0.082, 232, 179), 95: (0.082, 280, 215), 120: (0.080, 318, 245),
    150: (0.080, 359, 275), 185: (0.080, 406, 313), 240: (0.079, 473, 364), 300: (0.079, 535, 419),
    400: (0.079, 613, 484), 500: (0.078, 687, 553), 630: (0.078, 770, 630),
}  # fmt: skip
_THINNEST_BY_DEFAULT = 6
# By the network's phases and the line's: the factors on impedance and current. A single phase
# carries P / V there and back, and on a three-phase network its V is smaller by the root of 3.
_FACTORS = {(3, 3): (1.0, 1.0), (1, 1): (2.0, 3**0.5), (3, 1): (6.0, 3.0)}


class Cables(NamedTuple):
    """Those of the mains by rising section, and then those of the drops. Impedances and ampacities
    are of the balanced three-phase line that has the same losses, voltages and loading."""

    section: Floats
    ohm_per_m: Floats
    reactance_per_m: Floats
    ampacity: Floats
    cost_per_m: Floats
    """Laid."""
    offered: Mask
    """Whether new lines may have it. The others are of existing lines."""
    thicker: Indices
    """The next one of its kind on offer, or -1."""
    of_drops: Mask
    phases: Indices
    impedance_factor: Floats
    """The balanced line's impedance over the cable's."""
    current_factor: Floats
    """The cable's current over the balanced line's."""


def catalogue(
    parameters: NetworkParameters, existing_drops: Sequence[bool]
) -> tuple[Cables, list[str]]:
    """The cables that the study can use, and notices. `existing_drops` is by existing line."""
    if parameters.phases == 1 and "voltage_v" not in parameters.model_fields_set:
        way = "with phases = 1, give that between the phase and the neutral, such as 230"
        raise InputError(Fault("voltage_v", f"is missing; {way}"))
    there: dict[bool, list[float]] = {False: [], True: []}
    for line, is_drop in zip(parameters.existing, existing_drops, strict=True):
        there[is_drop].append(line.section_mm2)
    mains, notices = _kind(parameters, there[False], parameters.phases)
    if (drops := parameters.drops) is None:
        return mains, notices
    keys = ("cables", "sections_mm2", "install_cost_per_m", "material_cost_per_m_mm2")
    own = {key: getattr(drops, key) for key in keys if getattr(drops, key) is not None}
    narrowed = {"sections_mm2": None} if drops.cables else {}
    try:
        more, about = _kind(parameters.model_copy(update=narrowed | own), there[True], drops.phases)
    except InputError as error:
        faults = (own if own.place == "existing" else own.under("drops") for own in error.faults)
        raise InputError(faults) from None
    thicker = np.where(more.thicker < 0, -1, more.thicker + len(mains.section))
    more = more._replace(thicker=thicker, of_drops=~more.of_drops)
    both: list[Any] = [np.concatenate(pair) for pair in zip(mains, more, strict=True)]
    return Cables(*both), list(dict.fromkeys(notices + about))


def _kind(
    parameters: NetworkParameters, existing: list[float], phases: int
) -> tuple[Cables, list[str]]:
    listed = parameters.cables or _typical(parameters.conductor)
    known = {cable.section_mm2: cable for cable in listed}
    if len(known) < len(listed):
        raise InputError(Fault("cables", "hold one section twice; expected one cable for each"))
    offered = parameters.sections_mm2 or [
        section for section in known if parameters.cables or section >= _THINNEST_BY_DEFAULT
    ]
    wanted = dict.fromkeys(existing, "existing")
    wanted |= dict.fromkeys(offered, "sections_mm2")
    faults, notices = [], []
    for section in sorted(wanted.keys() - known.keys()):
        if parameters.cables or not min(known) < section < max(known):
            expected = f"expected one of {', '.join(show(c.section_mm2) for c in listed)}"
            faults.append(Fault(wanted[section], f"has {section:g} mm2; {expected}, or `cables`"))
        else:
            known[section] = _between(listed, section)
            notices.append(
                f"No standard cable has {section:g} mm2. Its rating is interpolated: "
                f"{known[section].ampacity_a:.0f} A."
            )
    material = parameters.material_cost_per_m_mm2
    if material is None and any(known[s].cost_per_m is None for s in offered if s in known):
        faults.append(Fault("material_cost_per_m_mm2", "is missing"))
    if faults:
        raise InputError(faults)

    resistivity = parameters.resistivity_ohm_mm2_per_m or _RESISTIVITY[parameters.conductor]
    rows = [
        (
            section,
            (cable.resistance_ohm_per_km or 0) / 1000 or resistivity / section,
            cable.reactance_ohm_per_km / 1000,
            cable.ampacity_a,
            parameters.install_cost_per_m  # Eq. 4
            + (section * (material or 0) if cable.cost_per_m is None else cable.cost_per_m),
        )
        for section, cable in sorted(known.items())
        if section in wanted
    ]
    section, ohm, reactance, ampacity, cost = np.array(rows, dtype=np.float64).T.copy()
    impedance, current = _FACTORS[parameters.phases, phases]
    is_offered, count = np.isin(section, offered), len(section)
    on_offer = np.flatnonzero(is_offered)
    cables = Cables(
        section=section,
        ohm_per_m=ohm * impedance,
        reactance_per_m=reactance * impedance,
        ampacity=ampacity / current,
        cost_per_m=cost,
        offered=is_offered,
        thicker=np.append(on_offer, -1)[np.searchsorted(on_offer, np.arange(count), "right")],
        of_drops=np.zeros(count, np.bool_),
        phases=np.full(count, phases, np.intp),
        impedance_factor=np.full(count, impedance),
        current_factor=np.full(count, current),
    )
    return cables, notices


def _typical(conductor: str) -> list[Cable]:
    column = 1 + list(_RESISTIVITY).index(conductor)
    return [
        Cable(section_mm2=section, ampacity_a=row[column], reactance_ohm_per_km=row[0])
        for section, row in _TYPICAL.items()
        if row[column]
    ]


def _between(cables: list[Cable], section: float) -> Cable:
    rows = [(c.section_mm2, c.ampacity_a, c.reactance_ohm_per_km) for c in cables]
    sections, *others = np.array(rows).T
    ampacity, reactance = (float(np.interp(section, sections, column)) for column in others)
    return Cable(section_mm2=section, ampacity_a=ampacity, reactance_ohm_per_km=reactance)
