"""Fits to made-up studies against the rates behind them: intervals, findings, and the time of a hard fit."""

from functools import partial
from typing import Any

import numpy as np
from scipy.linalg import expm
from threadpoolctl import threadpool_limits

from benchmarks.timing import best_times, report
from inference_core import read_rates
from inference_core.fitting import success_interval
from tests.studies import DESIGNS, ILLNESS, study

_STUDIES, _TIME = 100, 2


def against_the_truth(name: str, design: dict[str, Any]) -> None:
    exact, truth = design.get("exact", "gaps" not in design), expm(_TIME * ILLNESS)
    rates_held, figure_held, alarms, noticed = [], [], [], []
    for seed in range(_STUDIES):
        log = study(seed, **design)
        fit = read_rates(log, allowed=ILLNESS > 0, exact=exact).with_prior("observed")
        assert fit.intervals is not None
        low, high = fit.intervals[ILLNESS > 0].T
        rates_held.append((low <= ILLNESS[ILLNESS > 0]) & (ILLNESS[ILLNESS > 0] <= high))
        low, high = success_interval(fit, _TIME, "prediction") or (0, 0)
        figure_held.append(low <= fit.prior @ truth[range(3), fit.over(_TIME).matrix.argmax(axis=1)] <= high)
        alarms.append(any(finding.code in ("times", "misfit") for finding in fit.findings))
        if exact and seed < 20:
            noticed.append("times" in [finding.code for finding in read_rates(log).findings])
    report(f"{name}: coverage of the worst rate, %", 100 * np.mean(rates_held, axis=0).min(), at_least=88)
    report(f"{name}: coverage of the success, %", 100 * np.mean(figure_held), at_least=88)
    report(f"{name}: false findings, %", 100 * np.mean(alarms), at_most=5)
    if noticed:
        report(f"{name}: noticed when read as visits, %", 100 * np.mean(noticed))


def fitting_no_model(rows: int = 100_000) -> None:
    random = np.random.default_rng(0)
    log = {"id": np.arange(rows) // 10, "time": random.exponential(1, rows).cumsum()}
    noise, sticky = random.integers(0, 5, rows), (random.random(rows) < 0.2).cumsum() % 5
    hard, easy = best_times(
        *(partial(read_rates, log | {"state": each}) for each in (noise, sticky)), rounds=2
    )
    report(f"{rows:,} rows of 5 states that fit no model: seconds", hard)
    report("the same, over the time for rows that mostly stay put", hard / easy, at_most=3)


def main() -> None:
    print("Fitted rates")
    with threadpool_limits(1):
        for name, design in DESIGNS.items():
            against_the_truth(name, design)
        fitting_no_model()


if __name__ == "__main__":
    main()
