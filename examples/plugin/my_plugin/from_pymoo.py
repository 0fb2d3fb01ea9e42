"""An algorithm of pymoo's, as a plugin."""

import numpy as np

from gridfront import sdk

_FAILED = 1e100  # pymoo cannot sort the infinite scores of a failed row


def sms_emoa(search: sdk.Search, options: sdk.Parameters) -> None:
    # Late, so that only this algorithm's runs pay for the import.
    from pymoo.algorithms.moo.sms import SMSEMOA
    from pymoo.core.problem import Problem

    space, count = search.space, len(search.task.objectives)
    problem = Problem(len(space), count, n_ieq_constr=1, xl=space.lower, xu=space.upper)
    algorithm = SMSEMOA(pop_size=50, sampling=search.initial(50), eliminate_duplicates=False)
    algorithm.setup(problem, termination=("n_gen", 10**9), seed=int(search.rng.integers(2**31)))
    while True:
        asked = algorithm.ask()
        found = search.evaluate(asked.get("X"))
        objectives, violation = (
            np.minimum(a, _FAILED) for a in (found.objectives, found.violation)
        )
        asked.set(X=found.designs, F=objectives, G=violation[:, None], H=np.empty((len(found), 0)))
        algorithm.tell(infills=asked)


ALGORITHM = sdk.Algorithm("pymoo-sms-emoa", sms_emoa, description="SMS-EMOA", min_objectives=2)


@sdk.hookimpl
def gridfront_algorithms() -> list[sdk.Algorithm]:
    return [ALGORITHM]
