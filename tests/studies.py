"""Cases that move by known rates, recorded as studies record them."""

import numpy as np

#: well, ill and dead.
ILLNESS = np.array([[-0.3, 0.25, 0.05], [0.2, -0.7, 0.5], [0, 0, 0]])
DESIGNS: dict[str, dict] = {
    "visits": {"gaps": lambda rng: rng.uniform(0.5, 2.5)},
    "visits at random": {"gaps": lambda rng: rng.exponential(1.5)},
    "dated deaths": {"gaps": lambda rng: 2, "exact": [2]},
    "dated deaths, visits at random": {"gaps": lambda rng: rng.exponential(1.5), "exact": [2]},
    "every change": {},
    "every change, 30 cases": {"cases": 30},
    "visits, 40 cases": {"gaps": lambda rng: rng.uniform(0.5, 2.5), "cases": 40},
}


def study(seed, cases=300, rates=ILLNESS, *, gaps=None, exact=(), follow=8.0, closed=True):
    """`gaps(rng)` is the wait for the next visit; without it every jump has a row.

    With visits, each entry to a state in `exact` has a row too. `rates` may be a function of the case.
    """
    rng, rows = np.random.default_rng(seed), []
    for case in range(cases):
        generator = rates(case) if callable(rates) else rates
        time, state, visit, end = 0.0, 0, gaps(rng) if gaps else np.inf, follow * rng.uniform(0.5, 1)
        rows.append((case, time, state))
        while leaving := -generator[state, state]:
            time += rng.exponential(1 / leaving)
            while visit < min(time, end):
                rows.append((case, visit, state))
                visit += gaps(rng)
            if time > end:
                # Whoever dates an entry also knows, at the end, that there was none since the last visit.
                rows += [(case, end, state)] * bool(closed and (exact or not gaps))
                break
            state = int(np.searchsorted(np.maximum(generator[state], 0).cumsum(), leaving * rng.random()))
            if not gaps or state in exact:
                rows.append((case, time, state))
            elif not generator[state, state] and visit < end:
                rows.append((case, visit, state))
    return dict(zip(("id", "years", "state"), map(np.array, zip(*rows, strict=True)), strict=True))
