"""Forecasts for many open cases against the model's backtest, and what ids and times add to reading."""

import time
from collections.abc import Callable
from functools import partial
from unittest import mock

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.timing import report
from inference_core import Chain, backtest, fit_memory, forecast_cases, read_chain
from inference_core.files.counting import cases, observations

ROLES = {"id": "case", "time": "time", "state": "state"}
#: From each of eight states to those, and to two ends; for two hidden kinds of case.
_STEPS = np.random.default_rng(0).dirichlet(np.ones(10), (2, 8)).cumsum(axis=2)


def log_with(open_cases: int) -> pd.DataFrame:
    """Cases begin all through 30 days, until this many are open at the end."""
    random, count, parts = np.random.default_rng(1), 5 * open_cases, []
    case, state, day = np.arange(count), np.zeros(count, int), random.uniform(0, 30, count)
    while len(case):
        case, state, day = (each[day < 30] for each in (case, state, day))
        parts.append(pd.DataFrame({"case": case, "time": day, "state": state}))
        case, state, day = (each[state < 8] for each in (case, state, day))
        day = day + random.lognormal(0.5, 1, len(case))
        state = (_STEPS[case % 2, state] < random.random((len(case), 1))).sum(axis=1)
    log = pd.concat(parts).sort_values(["case", "time"])
    last = log.groupby("case").state.last()
    log = log[log.case <= last.index[last < 8][open_cases - 1]]
    return log.assign(
        time=pd.Timestamp("2024-01-01") + pd.to_timedelta(log.time, "D"), state="s" + log.state.astype(str)
    )


def _processor_seconds(call: Callable[[], object]) -> float:
    def once() -> float:
        start = time.process_time()
        call()
        return time.process_time() - start

    return min(once(), once())


def _forecasting(model: Chain) -> float:
    return _processor_seconds(partial(forecast_cases, model, outcome="s8"))


def main() -> None:
    print("Forecasts for open cases")
    with threadpool_limits(1):
        few, log = read_chain(log_with(10_000), columns=ROLES), log_with(100_000)
        many = read_chain(log, columns=ROLES)
        for name, fit in (("plain", lambda chain: chain), ("4 substates", partial(fit_memory, substates=4))):
            seconds = _forecasting(model := fit(many))
            testing = _processor_seconds(partial(backtest, model, 1, "prediction"))
            report(f"100,000 open cases, {name}: cost in backtests", seconds / testing, at_most=2)
            report(
                f"100,000 open cases, {name}: cost over 10,000", seconds / _forecasting(fit(few)), at_most=12
            )
        million = read_chain(log_with(1_000_000), columns=ROLES)
        report(
            "1,000,000 open cases, plain: cost over 100,000",
            _forecasting(million) / _forecasting(many),
            at_most=12,
        )
        reading = partial(read_chain, log, columns=ROLES)
        kept = _processor_seconds(reading)
        bare = partial(observations.case_log, one_clock=False)
        with (
            mock.patch.object(cases, "ids_in", lambda *_: None),
            mock.patch.object(observations, "case_log", lambda *parts, **_: bare(*parts[:3], None)),
        ):
            report(
                "reading that log with its ids and times, over without", kept / _processor_seconds(reading)
            )


if __name__ == "__main__":
    main()
