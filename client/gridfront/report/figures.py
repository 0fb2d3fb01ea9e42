"""Numbers and units, rounded for reading. Files keep every digit."""

import math

from gridfront.sdk import Metric, Variable


def figure(value: float | str, unit: str = "") -> str:
    """Whole numbers from 1,000, four significant digits below, and fractions as percentages."""
    if isinstance(value, str):  # a named variable's
        return value
    if not math.isfinite(value):
        return "-"
    if unit == "fraction":
        # Never round to 0% or 100%: "all of the load is served" must be true.
        text = f"{100 * value:.3g}"
        if text == "100" and not 1 <= value < 1 + 1e-6:  # a limit has a little play
            text = next(
                t for n in range(4, 19) if (t := f"{100 * value:.{n}g}") != "100" or n == 18
            )
        return "<0.0001%" if 0 < value < 1e-6 else f"{text}%"
    if unit == "kW":  # a solver's last milliwatts
        value = round(value, 5)
    return f"{value:,.0f}" if abs(value) >= 999.95 else f"{value + 0.0:.4g}"


def unit_label(item: Metric | Variable) -> str:
    if isinstance(item, Variable) and item.unit[:1].isdigit():
        return f"x {item.unit}"
    return "" if item.unit in ("fraction", "currency") else item.unit.replace("currency/", "per ")


def with_unit(value: float | str, item: Metric | Variable) -> str:
    return f"{figure(value, item.unit)} {unit_label(item)}".strip()
