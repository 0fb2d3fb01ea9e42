"""One design's tables, notices and summary."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from gridfront.models.sizing.lifetime import tables, weather
from gridfront.models.sizing.lifetime.appraisal import Appraisal
from gridfront.models.sizing.lifetime.assessment import Assessment
from gridfront.models.sizing.lifetime.comparison import Comparison
from gridfront.models.sizing.lifetime.ledger import Ledger, combined, ledger
from gridfront.models.sizing.lifetime.wording import equipment, money
from gridfront.sdk import Explanation, Floats


def explain(assessment: Assessment, counts: Floats) -> Explanation:
    parts, base, timeline = assessment.parts, assessment.base, assessment.costs.timeline
    size = parts.sizes(counts[None])
    years = assessment.appraise(size)
    metrics = [year.metrics for year in years]
    scores = {name: float(own[0]) for name, own in assessment.scores(metrics).items()}
    operators = [appraiser.operator for appraiser in assessment.appraisers]
    starts = [own.site.time.start for own in operators]
    labels = [str(start.year if start else number) for number, start in enumerate(starts, 1)]

    before = base.sizes[:, 0] if base else np.zeros(len(size))
    described = [own.describe(size[:, 0], before) for own in operators]
    found = weather.merged(labels, [own.tables for own in described])
    found.insert(2, tables.costs(parts, counts, [own.costed for own in years], timeline.annuity))
    summary = _what_to_build(assessment, size[:, 0])
    if base:
        ledgers = _ledger(assessment, size, years), _ledger(assessment, base.sizes, base.appraisals)
        comparison = Comparison(*ledgers, timeline.rate, base, scores)
        if parts.all:
            found.append(comparison.returns())
            summary += f" {comparison.sentence()}"
        found.append(comparison.cash_flows("bill" in scores))
    if not parts.all:
        summary = f"The grid's bill is {money(scores['bill'])} in the first year."
    if assessment.appraisers[0].outlook.changes:
        units = {metric.name: metric.unit for metric in assessment.means}
        pairs = zip(assessment.appraisers, years, strict=True)
        found += weather.merged(labels, [[tables.years(*pair, units)] for pair in pairs])
    if len(years) > 1:
        found.append(weather.table(labels, assessment.means, metrics))

    notices = _by_year(labels, [own.notices for own in described])
    if all(own.course.first.unserved[0] >= own.course.first.demand[0] for own in years):
        notices.append("This design serves no load, so its lcoe has no meaning.")
    counted = zip(parts.all, counts, strict=True)
    if topped := [p.name for p, n in counted if p.keys.count.min < n == p.keys.count.max]:
        notices.append(f"At the top of their range, so more may do better: {', '.join(topped)}.")
    return Explanation(found, notices=notices, summary=summary)


def _what_to_build(assessment: Assessment, size: Floats) -> str:
    new, old = (equipment(assessment.parts, size, existing) for existing in (False, True))
    return f"Build {new or 'nothing'}{old and f', and keep the existing {old}'}."


def _ledger(assessment: Assessment, size: Floats, years: Sequence[Appraisal]) -> Ledger:
    """The mean of the weather years."""
    convention = assessment.parameters.replacement
    each = [ledger(assessment.costs, size, year, convention) for year in years]
    return combined(each, [1 / len(each)] * len(each))


def _by_year(labels: Sequence[str], years: Sequence[Sequence[str]]) -> list[str]:
    """Those of every weather year once. Of the others, only the first year's that has any, since
    they differ only in their figures."""
    counts = Counter(text for texts in years for text in texts)
    notices = [text for text, count in counts.items() if count >= len(years)]
    for label, texts in zip(labels, years, strict=True):
        if own := [f"In weather year {label}: {text}" for text in texts if text not in notices]:
            return notices + own
    return notices
