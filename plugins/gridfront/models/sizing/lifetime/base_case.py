"""What designs are set against: the grid alone, or diesel alone, with any existing equipment."""

import math
from collections.abc import Iterator

import numpy as np

from gridfront.models.sizing.components import Battery, Converter, Source
from gridfront.models.sizing.lifetime.appraisal import Appraisal, Appraiser
from gridfront.models.sizing.lifetime.wording import equipment, percent
from gridfront.models.sizing.parts import Parts
from gridfront.sdk import Fault, Floats, InputError

_MOST_MIXES = 2_000


class BaseCase:
    """`appraisers` has one for each weather year, and so has `appraisals`."""

    def __init__(self, appraisers: list[Appraiser]) -> None:
        site, self._costs = appraisers[0].operator.site, appraisers[0].costs
        parts, has_grid = site.parts, site.parameters.grid is not None
        counts = np.array([part.keys.count.min * part.keys.existing for part in parts.all], float)
        if not has_grid:
            counts = _with_generators(counts, appraisers)
        self.sizes = parts.sizes(counts[None])
        self.appraisals = [appraiser.of(self.sizes) for appraiser in appraisers]
        self._running = [self._first_year(self.sizes, own) for own in self.appraisals]
        self.dpsp = float(np.mean([own.metrics["dpsp"] for own in self.appraisals]))

        new, old = (equipment(parts, self.sizes[:, 0], existing) for existing in (False, True))
        supply, old = "the grid" if has_grid else new, old and f"the existing {old}"
        self.name = f"{supply} with {old}" if supply and old else f"{supply or old} alone"
        self.short_name = "the site as it stands" if old and not new else self.name
        """For a sentence that has already listed the existing equipment."""
        self.notice = f"The base case, for savings and npv, is {self.name}."
        self.notice += "".join(_cut_off(parts))
        if self.dpsp > 0:
            self.notice += f" It leaves {percent(self.dpsp)} of the load unserved, at no cost."

    def compare(self, weather_year: int, sizes: Floats, found: Appraisal) -> None:
        """Adds the metrics that need a base case."""
        found.metrics["savings"] = self._running[weather_year] - self._first_year(sizes, found)
        found.metrics["npv"] = self.appraisals[weather_year].metrics["npc"] - found.metrics["npc"]

    def _first_year(self, sizes: Floats, found: Appraisal) -> Floats:
        om, fuel, bill = self._costs.running(sizes, found.course.first).values()
        return om + fuel + bill


def _cut_off(parts: Parts) -> Iterator[str]:
    """Existing equipment that cannot work without a part that is new."""
    keys = [part.keys for part in parts.all]
    converter = next((own for own in keys if isinstance(own, Converter)), None)
    for own in (own for own in keys if own.existing and isinstance(own, Battery | Source)):
        lacking = ""
        if isinstance(own, Battery) and own.power and not own.power.existing:
            lacking = "its power"
        elif converter and not converter.existing:
            is_on_dc = own.bus != "ac" if isinstance(own, Battery) else own.bus == "dc"
            lacking = "the converter" * is_on_dc
        if lacking:
            yield (
                f" In it {own.name} gives nothing, since {lacking} is new, so all that it gives "
                "counts as saved. If it works today, state that part as existing too."
            )


def _with_generators(existing: Floats, appraisers: list[Appraiser]) -> Floats:
    """The cheapest counts that serve the load with no unit to spare of the smallest kind."""
    parts = appraisers[0].operator.site.parts
    rows = range(parts.generators.start, parts.generators.stop)
    new = [row for row in rows if not parts.all[row].keys.existing]
    if not new:
        return existing
    new.sort(key=lambda row: -parts.all[row].unit_size)
    peak_kw = max(float(own.operator.site.demand.max()) for own in appraisers)
    peak_kw *= appraisers[0].costs.timeline.load_factors.max()
    *larger, most = (math.ceil(peak_kw / parts.all[row].unit_size) for row in new)
    if (mixes := math.prod(count + 1 for count in larger)) > _MOST_MIXES:
        limit = f"the limit is {_MOST_MIXES:,}, so give larger units or fewer kinds"
        raise InputError(Fault("base_case", f"has {mixes:,} mixes of generators to try; {limit}"))
    counts = np.tile(existing, (mixes, 1))
    counts[:, new[:-1]] = np.indices([count + 1 for count in larger]).reshape(-1, mixes).T
    # A mix that would meet the peak without one of its units has that one to spare.
    units_kw, mixed = parts.unit_sizes[new[:-1], 0], counts[:, new[:-1]]
    smallest_kw = np.where(mixed > 0, units_kw, np.inf).min(axis=1, initial=np.inf)
    counts = counts[mixed @ units_kw - smallest_kw < peak_kw]

    def mean(name: str) -> Floats:
        found = [own.of(parts.sizes(counts)).metrics[name] for own in appraisers]
        return np.asarray(np.mean(found, axis=0))

    too_few, enough = np.full(len(counts), -1), np.full(len(counts), most)
    while (is_open := enough - too_few > 1).any():
        counts[:, new[-1]] = tried = np.where(is_open, (too_few + enough) // 2, enough)
        serves = mean("dpsp") == 0
        too_few = np.where(is_open & ~serves, tried, too_few)
        enough = np.where(serves, tried, enough)
    counts[:, new[-1]] = enough
    cheapest: Floats = counts[mean("npc").argmin()]
    return cheapest
