"""A meter's running total: how it is told from a load, and what it counted in each step."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from gridfront.inputs.cells.text import problem
from gridfront.inputs.cells.units import Unit
from gridfront.inputs.clock.timeline import Timeline
from gridfront.inputs.formats.contents import Column
from gridfront.sdk import Fault, Floats, Indices, InputError, Mask
from gridfront.sdk.errors import show

_DAY = 86_400
# Only a running total is called so.
_CUMULATIVE = re.compile(
    r"[ck]umm?ul|life ?time|running|totali[sz][ea]|odometer|to date|since|(z[äa]e?hler|meter|teller"
    r"|m[åa]ler|register)[ -]?stand|ställning|mittarilukema|(?<![\d.])[12]\.8\.\d",
    re.IGNORECASE,
)
# A running total is usually called so.
_COUNTER = re.compile(
    r"meter[ _]?read|register[ _]?(read|value)|counter|\bindex|stand\b|zähler(?!n|p)|compteur"
    r"|conta[dt]or|lectura|lettura|relev[ée]|av?flæsning|avl[eä]sning|lukema|today|heute|vandaag"
    r"|aujourd|\bhoy\b|oggi|idag|(tages|daily|day|dag) ?(ertrag|yield|opbrengst|gen|prod|energ)",
    re.IGNORECASE,
)
# So are many a step's own amounts.
_HINT = re.compile(r"reading|register|total|gesamt|totaal|sum\b|summe|index", re.IGNORECASE)
_NO_AMOUNT = re.compile(r"pri[cjxs]|pre[icz]|temp|speed|wind|volt|freq|soc\b", re.IGNORECASE)

Likeness = Literal["none", "some", "much"]


@dataclass(frozen=True)
class Counted:
    amounts: Floats
    """One for each step between the first reading and the last, as written."""
    delay: int
    """By how many steps they begin after the timeline does."""
    notices: list[str]


class Readings:
    """A column's known values, oldest first, taken as a counter's."""

    def __init__(self, written: Floats, line: Timeline) -> None:
        ordered = written[line.order]
        self._line, self._rows = line, np.flatnonzero(np.isfinite(ordered))
        self._values = ordered if len(self._rows) == len(ordered) else ordered[self._rows]
        self._changes = np.diff(self._values)
        # With no times, only its falling shows that a counter's newest row is first.
        falls, rises = (self._changes < 0).sum(), (self._changes > 0).sum()
        self._is_reversed = line.step_minutes is None and falls > rises
        if self._is_reversed:
            self._rows, self._values = len(ordered) - 1 - self._rows[::-1], self._values[::-1]
            self._changes = np.diff(self._values)
        self._falls = np.flatnonzero(self._changes < 0)
        self._rises = self._changes[self._changes > 0]

    def is_total(self, column: Column, unit: Unit, notices: list[str]) -> bool:
        """By its name and its values. Where they leave a doubt, it is refused."""
        words = f"{column.header} {column.method}".replace("_", " ")
        words = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", words)
        is_power = unit.canonical == "kW" and not unit.per_step
        is_open = not (unit.canonical or column.common or _NO_AMOUNT.search(words))
        if len(self._values) < 2 or not (unit.per_step or is_power or is_open):
            return False
        likeness, is_named = self._likeness(unit), bool(_COUNTER.search(words))
        is_sure = bool(_CUMULATIVE.search(words))
        if is_power:
            is_doubtful = likeness == "much" or (is_sure and likeness == "some")
        elif not self._changes.any():
            if (is_sure or is_named) and self._values[0] >= 100:
                return True
            is_doubtful = is_sure and bool(self._values[0])
        elif likeness == "none":
            is_doubtful = is_sure or (is_named and self._creeps(200).mean() > 0.4)
        else:
            is_hinted, is_alike = is_named or bool(_HINT.search(words)), likeness == "much"
            if is_sure or (is_named and self._is_steady(words)) or (is_hinted and is_alike):
                return True
            is_rising = len(self._rises) > 3 and not len(self._falls)
            is_doubtful = (
                is_alike or (is_hinted and is_rising) or (is_named and len(self._rises) > 2)
            )
        if is_doubtful:
            raise InputError(Fault("running_total", f"is missing, and {self._doubt(column)}"))
        if unit.per_step and len(self._rises) > 3 and not len(self._falls):
            way = "If it is a running total, set running_total = true"
            notices.append(f"has {show(column.header)} never falling, read as it stands. {way}")
        return False

    def counted(self, column: Column, lines: Indices) -> Counted:
        """`lines` are by row, or empty."""
        header, falls = show(column.header), self._falls
        if len(self._values) < 2:
            raise problem(f"has fewer than two readings in {header}, so no differences")
        if len(falls) > max(2, len(self._changes) / 3):
            count = f"{len(falls):,} of its {len(self._changes):,} steps"
            message = f"is true, and {header} falls in {count}; expected a total that rises"
            raise InputError(Fault("running_total", message))
        amounts, delay = self._changes.copy(), int(self._line.marks_ends)
        notices = [f"has a running total in {header}, so its differences are taken"]
        if self._is_reversed:
            notices.append("has no times and its total falls, so its last row is taken as oldest")

        def tell(at: Indices, what: str) -> None:
            row = self._rows[at[0] + 1]
            row = self._line.order[-1 - row if self._is_reversed else row]
            place = f"line {lines[row]:,}" if len(lines) else f"row {row + 1:,}"
            more = f" ({len(at) - 1:,} more like it)" * (len(at) > 1)
            old, new = (f"{own:,.10g}" for own in self._values[at[0] : at[0] + 2])
            notices.append(f"goes from {old} to {new} at {place}{more}, {what}")

        amounts[falls] = np.nan
        if len(restarts := falls[self._restarts()]):
            delay += self._mend_restarts(amounts, restarts)
            tell(restarts, "which is taken as its counter's starting again each day")
        if len(rollovers := self._mend_rollovers(amounts, np.setdiff1d(falls, restarts))):
            tell(rollovers, "which is taken as its counter's running out of digits")
        faults = np.setdiff1d(falls, np.append(restarts, rollovers))
        amounts[leaps := self._leaps(faults)] = np.nan
        if len(faults := np.union1d(faults, leaps)):
            tell(faults, "as at a reset or a false reading, so that step is missing")
        return Counted(self._line.between(self._rows, amounts), delay, notices)

    def _doubt(self, column: Column) -> str:
        first, last = (f"{own:,.10g}" for own in self._values[[0, -1]])
        course = f"it goes from {first} to {last}" + " and never falls" * (not len(self._falls))
        if self._restarts().any():
            course = "it rises through each day and then starts again"
        return (
            f"{show(column.header)} may be a meter's running total: {course}. Set running_total = "
            "true to take its differences, or false to take it as it stands"
        )

    def _likeness(self, unit: Unit) -> Likeness:
        """A load falls about as often as it rises, and changes by a good part of itself."""
        rises, falls, values = len(self._rises), len(self._falls), self._values
        if not rises or falls > max(rises // 2, 1) or values.min() < 0:
            return "none"
        is_power = unit.canonical == "kW" and not unit.per_step
        shallow = np.count_nonzero(values[self._falls + 1] >= values[self._falls] / 2)
        if shallow > rises // (10 if unit.per_step else 30):
            is_slow = shallow == 1 and rises > 2 and self._creeps(500).sum() >= 0.75 * rises
            return "much" if is_slow and not is_power else "none"
        # Equal steps from about nothing are more likely made up, or a count of the rows.
        is_even = bool(np.ptp(self._rises) < 1e-6 * self._rises[0])
        if self._is_high(unit, is_even):
            return "much"
        if is_even and not unit.per_step and values[0] <= 20 * self._rises[0]:
            return "some"
        if self._is_long(unit) and (not falls or rises >= 30 * falls):
            return "much"
        restarts = self._restarts()
        is_fine = (self._line.step_minutes or 60) <= 60 or not values[self._falls + 1].any()
        least = (2 if is_fine and unit.per_step else 4) * (falls + 1)
        if falls and restarts.sum() > 0.8 * falls and rises >= least and not is_power:
            return "much"
        return "some" if falls <= max(2, rises / 10) or restarts.any() else "none"

    def _is_high(self, unit: Unit, is_even: bool) -> bool:
        """Whether its rises are small beside its level. The less its unit says, the smaller."""
        rises, falls = len(self._rises), self._falls
        if unit.canonical == "kW" and not unit.per_step:
            return bool(self._creeps(1000).sum() >= max(2, rises / 4))
        if len(falls) == 1 and rises > 1 and self._values[falls[0]] >= 200 * self._rises.max():
            return True
        slow = self._creeps(50 if unit.per_step and not len(falls) else 200).sum()
        if slow >= max(2, rises / 4) or (unit.per_step and self._creeps(1000).any()):
            return True
        steady = self._creeps(15 if unit.per_step else 50).sum()
        return not (len(falls) or is_even) and bool(steady >= max(3, 0.75 * rises))

    def _is_long(self, unit: Unit) -> bool:
        """Whether it rises for longer than a load does of a morning."""
        rises, line = len(self._rises), self._line
        hours = float(np.ptp(line.slots[self._rows])) * (line.step_minutes or 60) / 60
        if unit.canonical == "kW" and not unit.per_step:
            return rises >= 23 and hours >= 23
        least = 8 if unit.canonical == "kW" else 11
        is_many = rises >= 23 and unit.canonical != "W/m2"
        return is_many or min(rises, hours) >= least or (rises >= 6 and hours >= 23)

    def _is_steady(self, words: str) -> bool:
        """Whether a short column that is named like a counter can be nothing else."""
        is_by_day = (self._line.step_minutes or 0) >= 1440
        if self._is_reversed or (is_by_day and re.search("(?i)tages|dai?[lyg]", words)):
            return False
        return len(self._falls) == self._restarts().sum() or bool(self._creeps(10).any())

    def _creeps(self, times: float) -> Mask:
        """The rises that are small beside the value that they are added to."""
        return np.asarray((self._changes > 0) & (self._changes * times <= self._values[:-1]))

    def _seconds_of_day(self, at: Indices) -> Floats:
        """By the clock. Without dates, the first row is taken to be at midnight."""
        line = self._line
        seconds = (line.slots[self._rows[at]] + line.marks_ends) * 60 * (line.step_minutes or 60)
        if line.start is not None:
            clock = (line.start + pd.to_timedelta(seconds.round(), "s")).tz_localize(None)
            seconds = (clock - clock.normalize()).total_seconds().to_numpy()
        return np.asarray(seconds % _DAY)

    def _restarts(self) -> Mask:
        """Which falls are those of a day's counter, at midnight or after a night without rows."""
        falls, values, line = self._falls, self._values, self._line
        step = 60 * (line.step_minutes or 60)
        if not (len(falls) and len(self._rises)) or step >= _DAY / 2:
            return np.zeros(len(falls), np.bool_)
        most, slots = np.quantile(self._rises, 0.99), line.slots[self._rows]
        is_fresh = (values[falls + 1] <= 2 * most) & (values[falls + 1] < 0.75 * values[falls])
        is_fresh &= values[falls] <= 2 * most * _DAY / step
        apart = (slots[falls + 1] - slots[falls]) * step
        before = self._seconds_of_day(falls)
        is_midnight = (before == 0) | (before + apart >= _DAY)
        # A logger that keeps another clock than its stamps starts from 0 at some other hour.
        spacing = np.diff(slots[falls + 1]) * step
        is_daily = np.abs(spacing - _DAY * np.maximum(np.rint(spacing / _DAY), 1)) <= 3600
        is_regular = np.append(is_daily, False) | np.append(False, is_daily)
        is_near = (np.minimum(before, _DAY - before) <= 3 * 3600) | (values[falls + 1] == 0)
        return np.asarray(is_fresh & (is_midnight | (is_regular & is_near)))

    def _mend_restarts(self, amounts: Floats, at: Indices) -> int:
        """A day's first reading is what its first step counted. It gives a further delay.

        If that is 0 at midnight, the day's last step was never shown, unless the count had stopped.
        """
        new, is_midnight = self._values[at + 1], self._seconds_of_day(at + 1) == 0
        had_stopped = (self._changes[at - 1] == 0) & (at > 0)
        is_shown = (new > 0) | had_stopped | (self._seconds_of_day(at) == 0)
        amounts[at] = np.where(is_shown, new, np.nan)
        # A reading at midnight that has counted already is that of its step's end.
        is_late = self._line.start is not None and (is_midnight & (new > 0)).mean() > 0.5
        return int(is_late)

    def _mend_rollovers(self, amounts: Floats, falls: Indices) -> Indices:
        """A counter passes a power of ten, or of two, within what a step may count."""
        if not len(self._rises):
            return falls[:0]
        old, new = self._values[falls], self._values[falls + 1]
        spans = np.diff(self._line.slots[self._rows])[falls]
        most = 3 * np.quantile(self._rises, 0.9, method="higher") * np.maximum(spans, 1)
        digits = 10 ** np.floor(np.log10(np.maximum(old, 1)) + 1)
        for limit in (digits, *(2.0**bits / per for bits in (16, 24, 31, 32) for per in (1, 1000))):
            wrapped = limit - old + new
            fits = (old < limit) & (wrapped <= most) & (limit >= np.maximum(1000, 10 * most))
            amounts[falls[fits]] = wrapped[fits]
        # A 0 between two readings near the limit is a lost reading.
        after = self._values[np.minimum(falls + 2, len(self._values) - 1)]
        amounts[falls[after >= old]] = np.nan
        return falls[np.isfinite(amounts[falls])]

    def _leaps(self, faults: Indices) -> Indices:
        """Rises that no step counted: up to a false reading, back from one, or to a new meter."""
        values, changes = self._values, self._changes
        rises = np.flatnonzero(changes > 0)
        is_false = np.zeros(len(rises), np.bool_)
        if len(faults):
            following = np.searchsorted(faults, rises)
            last, ahead = faults[following - 1], faults[np.minimum(following, len(faults) - 1)]
            is_back = (following > 0) & (values[rises + 1] >= values[last])
            is_back &= (values[rises] < values[last]) & (changes[rises] >= -changes[last] / 2)
            is_up = (ahead > rises) & (values[rises] <= values[ahead + 1])
            is_up &= (values[rises + 1] > values[ahead + 1]) & (values[ahead + 1] > 0)
            is_false = is_back | (is_up & (changes[rises] >= -changes[ahead] / 2))
        rates = changes[rises] / np.diff(self._line.slots[self._rows])[rises]
        if len(rest := np.sort(rates[~is_false])) > 2:
            is_false |= rates > 100 * rest[-1 - min(max(len(rest) // 10, 1), 5)]
        return rises[is_false]
