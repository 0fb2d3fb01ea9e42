"""The group search optimizer: section 3.1 of Shayeghi and Shahryari, "Optimal Operation Management
of Grid-connected Microgrid Using Multi-Objective Group Search Optimization Algorithm"."""

from gridfront.algorithms.group.foraging import Foraging, GroupOptions
from gridfront.algorithms.selection import first_front
from gridfront.sdk import Algorithm, Search, pareto


def gso(search: Search, options: GroupOptions) -> None:
    foraging = Foraging(search, options)
    group = search.evaluate(search.initial(options.population))

    while True:
        producer = pareto.nondominated(group.objectives, group.violation)[0]
        before, after = foraging.step(group, producer)
        foraging.feedback(pareto.dominates(after, before))
        # The producer moves only to a better scan. The others move whatever they find.
        group = first_front(before[:1] + after[:3]) + after[3:]


ALGORITHM = Algorithm("gso", gso, GroupOptions, "Group search optimizer", max_objectives=1)
