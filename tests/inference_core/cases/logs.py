"""Made-up logs whose open cases have known futures."""

import numpy as np
import pandas as pd

STATES = np.array(["new", "check", "wait", "paid", "cancelled"])
#: For easy orders and for hard ones. The kind is never seen, so only a path tells of it.
STEPS = np.array(
    [
        [[0, 0.9, 0.1, 0, 0], [0, 0, 0.2, 0.78, 0.02], [0, 0.95, 0, 0, 0.05]],
        [[0, 0.3, 0.7, 0, 0], [0, 0, 0.75, 0.15, 0.1], [0, 0.75, 0, 0, 0.25]],
    ]
)
WAITS = {
    "exponential": lambda random, size: random.exponential(1, size),
    "heavy": lambda random, size: random.lognormal(-0.5, 1.2, size),
    "steady": lambda random, size: random.gamma(12, 1 / 12, size),
}
_DAYS_IN = np.array([0.5, 2, 6])
_START = pd.Timestamp("2024-01-01")


def orders(count, days=120, waits="heavy", seed=0, unit="s"):
    """The log as it stands after `days`; and for its open cases, the end and the days until then."""
    random, parts = np.random.default_rng(seed), []
    case, hard = np.arange(count), (random.random(count) < 0.4).astype(int)
    state, time = np.zeros(count, int), random.uniform(0, days, count)
    while len(case):
        parts.append(pd.DataFrame({"order": case, "day": time, "status": STATES[state]}))
        case, state, time = (each[state < 3] for each in (case, state, time))
        time = time + _DAYS_IN[state] * WAITS[waits](random, len(case))
        state = (STEPS[hard[case], state].cumsum(axis=1) < random.random((len(case), 1))).sum(axis=1)
    whole = pd.concat(parts, ignore_index=True).sort_values(["order", "day"])
    whole["date"] = (_START + pd.to_timedelta(whole.day, "D")).dt.floor(unit)
    whole["order"] = "o" + whole.order.astype(str)
    log, ends = whole[whole.day < days], whole.groupby("order").last()
    ends["left"] = (ends.date - log.date.max()) / pd.Timedelta(days=1)
    return log[["order", "date", "status"]], ends[ends.day >= days]


ROLES = {"id": "order", "time": "date", "state": "status"}
