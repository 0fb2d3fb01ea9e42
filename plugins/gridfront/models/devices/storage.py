"""What any store of energy is like, whatever its size."""

from gridfront.sdk import Fraction, Parameters
from gridfront.sdk.checks import Efficiency, Flag


class Storage(Parameters):
    charge_efficiency: Efficiency = 0.95
    discharge_efficiency: Efficiency = 0.95
    self_discharge_per_hour: Fraction = 0
    soc_min: Fraction = 0
    soc_max: Fraction = 1

    def retained(self, hours: float) -> float:
        """The share of the stored energy that self-discharge leaves."""
        return float((1 - self.self_discharge_per_hour) ** hours)


class GridRules(Parameters):
    charge_from_grid: Flag = True
    """If false, it never charges in a step in which the site imports."""
    discharge_to_grid: Flag = True
    """If false, it never discharges in a step in which the site exports."""
