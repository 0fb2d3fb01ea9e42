"""A study's components in one row, in the order of the variables."""

from dataclasses import dataclass

import numpy as np

from gridfront.models.sizing.components import Battery, Component, Diesel
from gridfront.models.sizing.parameters import SizingParameters
from gridfront.sdk import Floats


@dataclass(frozen=True)
class Part:
    name: str
    place: str
    """Of its keys in the study."""
    keys: Component
    unit_size: float
    size_unit: str


class Parts:
    """Renewables, battery, battery power, converter and generators. The attributes of those names
    say where each stands."""

    def __init__(self, parameters: SizingParameters) -> None:
        self.all: list[Part] = []
        for index, source in enumerate(parameters.renewables):
            self._add(source.name, f"renewables[{index}]", source)
        self.sources = slice(0, len(self.all))
        battery, converter = parameters.battery, parameters.converter
        self.battery = self._add(battery.name, "battery", battery) if battery else None
        self.power = None
        if battery and battery.power:
            self.power = self._add(f"{battery.name}_power", "battery", battery.power)
        self.converter = self._add(converter.name, "converter", converter) if converter else None
        self.kinds: list[Diesel] = [parameters.diesel] if parameters.diesel else []
        self.kinds += parameters.generators
        self.generators = slice(len(self.all), len(self.all) + len(self.kinds))
        if parameters.diesel:
            self._add(parameters.diesel.name, "diesel", parameters.diesel)
        for index, kind in enumerate(parameters.generators):
            self._add(kind.name, f"generators[{index}]", kind)
        self.unit_sizes: Floats = np.array([part.unit_size for part in self.all], float)[:, None]

    def sizes(self, designs: Floats) -> Floats:
        """Components by designs, in kW or kWh."""
        return np.multiply(designs.T, self.unit_sizes, order="C")

    def units(self, sizes: Floats) -> Floats:
        """How many generators there are: kinds by designs."""
        return np.rint(sizes[self.generators] / self.unit_sizes[self.generators])

    def _add(self, name: str, place: str, keys: Component) -> int:
        size = (keys.unit_kwh, "kWh") if isinstance(keys, Battery) else (keys.unit_kw, "kW")
        self.all.append(Part(name, place, keys, *size))
        return len(self.all) - 1
