"""The paper's defaults flatter PV and wind. A study that relies on one is told so."""

from gridfront.models.renewables.parameters import Renewable


def flattering(source: Renewable, name: str) -> list[str]:
    """Notices about the keys that the study leaves to such a default."""
    stated = source.model_fields_set
    if source.type == "pv" and "efficiency" not in stated:
        return [
            f"{name} has no system losses, so it yields about 22% more than PVWatts would expect. "
            "Set its efficiency: 0.825 allows for PVWatts' losses and inverter."
        ]
    if source.type == "wind" and source.power_curve is None and "curve_shape" not in stated:
        return [
            f"{name} has a straight power curve, which yields about half as much again as a cubic "
            'one. Set its curve_shape to "cubic", or give the maker\'s power_curve.'
        ]
    return []
