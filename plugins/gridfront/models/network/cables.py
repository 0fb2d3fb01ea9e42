"""The cables that lines can be made of."""

from typing import NamedTuple

import numpy as np

from gridfront.models.network.parameters import Cable, NetworkParameters
from gridfront.sdk import Fault, Floats, InputError, Mask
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


class Cables(NamedTuple):
    """By rising section."""

    section: Floats
    ohm_per_m: Floats
    reactance_per_m: Floats
    ampacity: Floats
    cost_per_m: Floats
    """Laid."""
    offered: Mask
    """Whether new lines may have it. The others are of existing lines."""


def catalogue(parameters: NetworkParameters) -> tuple[Cables, list[str]]:
    """The cables that the study can use, and notices."""
    listed = parameters.cables or _typical(parameters.conductor)
    known = {cable.section_mm2: cable for cable in listed}
    if len(known) < len(listed):
        raise InputError(Fault("cables", "hold one section twice; expected one cable for each"))
    offered = parameters.sections_mm2 or [
        section for section in known if parameters.cables or section >= _THINNEST_BY_DEFAULT
    ]
    wanted = {line.section_mm2: "existing" for line in parameters.existing}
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
    return Cables(section, ohm, reactance, ampacity, cost, np.isin(section, offered)), notices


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
