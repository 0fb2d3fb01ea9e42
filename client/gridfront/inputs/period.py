"""Which of a study's series give its period. A day never shortens it."""

from collections.abc import Callable
from dataclasses import dataclass, field

from gridfront.inputs.series.axis import Axis, settle
from gridfront.inputs.series.signal import Signal
from gridfront.inputs.sources import day
from gridfront.sdk import Fault, InputError, TimeAxis
from gridfront.sdk.day import LENGTHS, is_day, is_long
from gridfront.sdk.time_axis import DAY_MINUTES, TimeSettings, whole_year_step

Signals = list[tuple[str, Signal]]


@dataclass
class Period:
    """What has a say in the time axis, besides the signals."""

    time: TimeSettings
    is_yearly: Callable[[], bool]
    """Whether the study's model takes a year unless it is told otherwise."""
    has_profiles: bool = False
    days: dict[str, float | None] = field(default_factory=dict)
    """By place: the step, if it is known, of each day that the evaluator repeats."""
    lists: dict[str, int] = field(default_factory=dict)
    """By place: the length of each list that may be whole days of a series, or no series at all."""

    def axis(self, signals: Signals) -> Axis | None:
        """None leaves it to the evaluator, and makes days of all the signals."""
        days = [own for _, own in signals if day.may_be_one(own)]
        others = [(place, own) for place, own in signals if not day.may_be_one(own)]
        if not (others or self.has_profiles):
            return None if self._are_only_days(days) else self._settled(signals)
        if days and not self.time.steps and (longer := self._beside_days(others, days)):
            return longer
        axis = self._settled(signals)
        self._check_length(axis, signals)
        return axis

    def bare_lists(self, axis: Axis) -> list[str]:
        """Those that the evaluator will take for a day, if they are series."""
        return [place for place, n in self.lists.items() if n in LENGTHS[:3] and n != axis.steps]

    def _settled(self, signals: Signals, more_steps: tuple[float, ...] = ()) -> Axis:
        steps = [*filter(None, self.days.values()), *more_steps]
        axis = settle(self.time, signals, self.has_profiles, steps, bool(self.days or steps))
        if self.bare_lists(axis):
            return settle(self.time, signals, self.has_profiles, steps, True)
        return axis

    def _are_only_days(self, days: list[Signal]) -> bool:
        """Whether a list or a ``{ day = ... }`` makes the study longer than these signals."""
        if self.time.steps or not days:
            return not days
        longest = max(self.lists.values(), default=0)
        if whole_year_step(longest) or (self.days and self.is_yearly()):
            return True
        span = TimeAxis(longest, self.time.step_minutes or 60, self.time.zoned_start())

        def is_sure(own: Signal) -> bool:
            count = len(own.values)
            at_its_step = count * (own.step_minutes or span.step_minutes) == DAY_MINUTES
            is_plain = own.start is None and at_its_step and is_day(count, span)
            return longest > count and (own.clock_minutes is not None or is_plain)

        return all(map(is_sure, days))

    def _beside_days(self, others: Signals, days: list[Signal]) -> Axis | None:
        """That of the other series, unless a day picks its date from years that fit any date."""
        axis = self._settled(others, tuple(own.step_minutes for own in days if own.step_minutes))
        span = TimeAxis(axis.steps, axis.minutes)
        any_year = all(own.is_any_year for _, own in others)
        is_anchored = self.time.start or any(own.start is not None for own in days)
        if any_year and is_anchored and not self.is_yearly():
            return None
        if is_long(span):
            return self._settled(others, tuple(DAY_MINUTES / len(own.values) for own in days))
        is_whole = axis.start is not None or span.hours % 24 == 0
        return axis if span.hours > 24 and is_whole else None

    def _check_length(self, axis: Axis, signals: Signals) -> None:
        """A few values without dates must not cut a year down to its first days."""
        span, cut = TimeAxis(axis.steps, axis.minutes), dict(signals).get(axis.origin)
        has_year = self.has_profiles or any(own.is_any_year for _, own in signals)
        if axis.stated or cut is None or cut.start is not None or is_long(span):
            return
        if has_year and self.is_yearly():
            message = (
                f"has {len(cut.values):,} values and no dates, so it would cut the year to its "
                f"first {span.hours:g} hours; expected a day or a year. For months, write "
                f"{{ day = [...], monthly = [12 factors] }}; for those hours alone, set "
                f"time.steps = {axis.steps}"
            )
            raise InputError(Fault(axis.origin, message))
