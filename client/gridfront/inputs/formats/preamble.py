"""What the text above and below a table says: the site, the zone, units and a code for gaps."""

import datetime as dt
import re
from itertools import pairwise
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from gridfront.inputs.cells import dates, numbers, units
from gridfront.inputs.cells.grid import Grid
from gridfront.inputs.cells.text import Row
from gridfront.inputs.cells.unit_words import as_symbols
from gridfront.inputs.cells.units import Unit
from gridfront.inputs.clock import zones
from gridfront.inputs.series.signal import fixed_zone

_MOST_ROWS, _MOST_CHARACTERS = 200, 2000
_NARROW = str.maketrans("\uff08\uff09\uff3b\uff3d\uff1a", "()[]:")
_NUMBER = r"([-+]?\d+(?:[.,]\d+)?)"
UNIT_WORDS = (
    r"units?(?: of measure(?:ment)?)?|uom|(?:ma(?:ß|ss))?einheit|(?:meet)?eenheid|enhe[td]|yksikkö"
    r"|単位|单位|단위"
    r"|unit[éeà](?: d[ei] m[ei]sur[ae])?|unidade?(?: de medida)?"
)
# A unit with a number after it is that number's.
_UNIT = rf"[(\[]([^()\[\]\n]+)[)\]](?![,:]? *-?\d)|\b(?:[ie]n|{UNIT_WORDS})[:,= ]+([^\s,;]+)"
_UNIT_KEY = re.compile(rf"(?:(?:energy )?(?:{UNIT_WORDS})|\w+ in) ?:?", re.IGNORECASE)
_ALL_IN = re.compile(r"(?im)^\W*(?:all )?(?:values|readings|data|werte)(?: are)? in,? (\S+?)\.?$")
# As in "Reading type,kWh delivered". In a line with a number it is that number's.
_ENERGY = re.compile(
    r"(?m)^[^\d\n]*?(?<![\w/])(?<!per )(?<!pro )([kM]?Wh)(?![\w/]| per (?!int))[^\d\n]*$"
)


def of(rows: Grid) -> "Preamble":
    """From the first and the last of many rows."""
    filled = np.flatnonzero(rows.filled())
    if len(filled) > _MOST_ROWS:
        filled = np.append(filled[: _MOST_ROWS // 2], filled[-_MOST_ROWS // 2 :])
    return Preamble(list(rows.take(filled)))


class Preamble:
    def __init__(self, rows: list[Row]) -> None:
        rows = (
            rows if len(rows) <= _MOST_ROWS else rows[: _MOST_ROWS // 2] + rows[-_MOST_ROWS // 2 :]
        )
        # A row of names over a row of values counts as a line for each.
        lines = [
            f"{name}: {value}"
            for names, values in pairwise(row.cells for row in rows)
            if len(list(filter(None, names))) > 2 and not any(map(numbers.is_number, names))
            for name, value in zip(names, values, strict=False)
            if numbers.is_number(value) or units.find(value)
        ]
        lines += [", ".join(filter(None, row.cells)) for row in rows]
        self.text = "\n".join(line[:_MOST_CHARACTERS] for line in lines).translate(_NARROW)
        self._rows = rows

    def site(self) -> dict[str, float]:
        found: dict[str, float] = {}
        for key, names, most in (("latitude", "lat", 90), ("longitude", "lon|lng", 180)):
            form = (
                rf"""\b(?:{key}|{names})(?: \([a-z ]+\))?["':=,\t ]+{_NUMBER}(?: ?°? ?([SW])\b)?"""
            )
            if match := self._search(form):
                degrees = float(match[1].replace(",", ".")) * (-1 if match[2] else 1)
                found |= {key: degrees} if abs(degrees) <= most else {}
        return found if len(found) == 2 else {}

    def zone(self) -> dt.tzinfo | None:
        if match := self._search(r"utc_offset_seconds[:, ]+(0|-?\d{1,3}00)\b"):
            return fixed_zone(dt.timedelta(seconds=int(match[1])))
        if match := self._search(r"^(?:time ?zone|zeitzone)[:=, ]+(.+)"):
            value = match[1].split(", ")[0]
            if re.fullmatch(r"[-+]?(1[0-4]|\d)(\.\d+)?", value):
                return fixed_zone(dt.timedelta(hours=float(value)))
            return ZoneInfo(value) if value in available_timezones() else zones.named_in(value)
        if self._search(r"(\bin|time_standard:) LST\b") and (
            site := self.site()
        ):  # local solar time
            return fixed_zone(dt.timedelta(hours=round(site["longitude"] / 15)))
        match = self._search(r"\b(?:times?|dates?)(?:\b.*? in|_standard:) (utc\S*)|\bPVGIS\b")
        return zones.named_in(match[1] or "UTC") if match else None

    def height_m(self) -> float | None:
        match = self._search(r"""(?:hub[ _]|anemometer |["']|^)height(?: \(m\))?["':=, ]+(\d+)""")
        return float(match[1]) if match else None

    def missing(self) -> float | None:
        match = self._search(r"(?:missing|fill_value).*?(-9{2,}(?:\.\d+)?)\b")
        return float(match[1]) if match else None

    def unit_of(self, header: str) -> Unit | None:
        """From "NAME in UNIT", or from a line that starts with the name and ends with a unit."""
        name = re.escape(header)
        match = self._search(rf"(?<![\w(]){name} in ([^\s,;]+)|^{name}[: ].*\(([^()\n]+)\) *$")
        return units.find(match[1] or match[2]) if match and len(header) < 100 else None

    def only_unit(self) -> tuple[str, Unit] | None:
        """The unit that a title gives, as in "Prices in EUR/MWh", if it gives just one."""
        # The units in the header of another table are that table's.
        text = self.text
        for row, below in pairwise(self._rows):
            if _heads(row, below):
                text = text.replace(", ".join(filter(None, row.cells)), "")
        texts = ["".join(own).strip(".()[]") for own in re.findall(_UNIT, text, re.IGNORECASE)]
        texts += [
            unit
            for key, unit in self._pairs()
            if units.is_plain(unit) and not re.search(r"\d", key)
        ]
        # Beside a line for the price's unit, say, one that is just for "the unit" holds.
        texts = list(filter(units.find, self.stated_units())) or texts
        texts = [text for text in texts if len(text) > 1 or text == "W"]
        if not any(map(units.find, texts)):
            texts = _ENERGY.findall(as_symbols(text))
        found = {unit: text for text in texts if (unit := units.find(text))}
        return next((text, unit) for unit, text in found.items()) if len(found) == 1 else None

    def stated_units(self) -> list[str]:
        """From lines such as "Unit,kWh" and "Measured in,kWh"."""
        found = [unit.strip("()[]") for key, unit in self._pairs() if _UNIT_KEY.fullmatch(key)]
        return found or list(filter(units.is_plain, _ALL_IN.findall(self.text)))

    def _pairs(self) -> list[list[str]]:
        return [own for row in self._rows if len(own := list(filter(None, row.cells))) == 2]

    def _search(self, form: str) -> re.Match[str] | None:
        return re.search(form, self.text, re.IGNORECASE | re.MULTILINE)


def _heads(row: Row, below: Row) -> bool:
    is_data = bool(below.cells and dates.stamp(below.cells[0]))
    return is_data and any(map(numbers.is_number, below.cells)) and any(row.cells[1:])
