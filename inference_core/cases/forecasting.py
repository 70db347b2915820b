"""`forecast_cases`: each open case's own forecast."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from inference_core.basics import Array, Indices, InputError, Mask, Progress, portion, read_only
from inference_core.cases import findings
from inference_core.cases.forecaster import Forecaster, ends_of
from inference_core.cases.held_out import held_out_trust
from inference_core.cases.result import CaseForecasts, Trust
from inference_core.cases.visits import first_in
from inference_core.chains.case_log import CaseLog, numbered_log
from inference_core.chains.chain import Chain, checked_chain
from inference_core.chains.memory import split_of
from inference_core.chains.names import checked_states
from inference_core.chains.sequences import MISSING, Sequences
from inference_core.checks import whole_number
from inference_core.files.options import TIME_UNITS
from inference_core.findings import Finding
from inference_core.memory.following import history_beliefs, likeliest_ahead
from inference_core.memory.runs import steps_of


def forecast_cases(
    model: Chain,
    *,
    outcome: ArrayLike | None = None,
    cases: Chain | None = None,
    t: int = 1,
    seed: int = 0,
    progress: Progress | None = None,
) -> CaseForecasts:
    """For each case that has not ended: what comes next, its chance of an outcome, and the time left.

    Parameters
    ----------
    model : Chain or MemoryChain
        Read it with `end`, unless cases finish in states of their own. `fit_memory` usually does better.
    outcome : a name or a position, or several, optional
        The states whose chance of ever being reached is wanted.
    cases : Chain, optional
        From `read_chain`, such as today's export. By default, the model's own cases.
    t : int
        How many steps ahead `next` looks.
    seed : int
        For dealing out the held-out cases.
    progress : callable, optional
        Called with the share of the work done. An exception raised in it stops the work.

    Examples
    --------
    >>> from inference_core import forecast_cases, read_chain
    >>> paths = [["new", "done"]] * 60 + [["new", "late", "done"], ["new", "late", "lost"]] * 20
    >>> found = forecast_cases(read_chain([*paths, ["new"], ["new", "late"]]), outcome="lost")
    >>> found.to_frame()[["id", "state", "chance"]].round(2)
        id state  chance
    0  102  late     0.5
    1  101   new     0.2
    """
    n, t = len(checked_chain(model, "model")), whole_number(t, "t")
    random = np.random.default_rng(whole_number(seed, "seed", 0))
    targets = np.unique(checked_states([] if outcome is None else outcome, model.labels))
    forecaster = Forecaster(model, ends_of(model), np.bincount(targets, minlength=n) > 0)
    cases = model if cases is None else checked_chain(cases, "cases")
    if (observed := cases.sequences) is None:
        raise InputError(
            "There are no cases to forecast: this chain has no sequences. "
            "Give `cases` a chain that was read from a log, a panel or paths."
        )
    if observed.phases is not None:
        raise InputError("A case is forecast from each observation in turn. Read the cases without a lag.")
    log = cases.evidence.case_log or numbered_log(observed)
    known = {label: k for k, label in enumerate(model.labels)}
    own = np.array([*(known.get(label, MISSING) for label in cases.labels), MISSING])
    last = observed.states[observed.bounds[1:] - 1]
    over = log.ended | np.append(forecaster.final, False)[own[last]]
    listed = np.flatnonzero(~over & (observed.weights > 0) & (np.diff(observed.bounds) > 0))
    paths, log = observed.take(listed), log.take(observed, listed)
    waits = _waits(paths, log, model.evidence.case_log)
    table = {"id": np.array(list(map(str, log.ids)), object) if log.ids.dtype.kind != "O" else log.ids}
    table["state"] = np.array([*cases.labels, None], object)[last[listed]]
    figures, arrived = _figures(forecaster, paths, own, t, waits)
    table |= figures | ({} if observed.survey or (paths.weights == 1).all() else {"cases": paths.weights})
    order = np.argsort(arrived * 2.0 - table.get("chance", table.get("time_left", 0)), kind="stable")
    trust, noticed = _checked(forecaster, random, portion(progress, 0, 1))
    timed = model.evidence.case_log if forecaster.time_left else None
    noticed += [findings.NO_CLOCK] * bool(timed and timed.now is not None and waits is None)
    noticed += [findings.NO_IDS] * (log.ids.dtype.kind != "O" and len(listed) > 0)
    return CaseForecasts(
        **vars(trust),
        table={name: read_only(values[order]) for name, values in table.items()},
        sequences=read_only(listed[order]),
        arrived=read_only(arrived[order]),
        outcome=tuple(model.labels[k] for k in targets),
        outcome_ends=bool(forecaster.final[targets].all()),
        time_unit=timed.time_unit if timed else "",
        from_log_end=waits is not None,
        findings=(*model.evidence.findings, *noticed),
    )


def _waits(paths: Sequences, log: CaseLog, fitted: CaseLog | None) -> Array | None:
    """Since each case's last observation, in the unit of the log that the model was fitted to."""
    if log.moments is None or log.now is None or fitted is None or fitted.now is None:
        return None
    if bool(log.time_unit) != bool(fitted.time_unit):
        return None
    scale = TIME_UNITS.get(log.time_unit, 1) / TIME_UNITS.get(fitted.time_unit, 1)
    return (log.now - log.moments[paths.bounds[1:] - 1]) / log.per_unit * scale


def _figures(
    forecaster: Forecaster, observed: Sequences, own: Indices, t: int, waits: Array | None
) -> tuple[dict[str, NDArray[Any]], Mask]:
    """`own` turns the observed states into the model's. Also whether each case has been to the outcome."""
    model, ends = forecaster.model, observed.bounds[1:] - 1
    paths = replace(observed, states=own[observed.states])

    def has(marked: Mask) -> Mask:
        return first_in(paths, marked) <= ends

    states = paths.states[ends]
    known = np.flatnonzero(np.append(~forecaster.blind, False)[states])
    here, beliefs = states[known], history_beliefs(model, paths)[ends[known]]
    arrived = has(np.append(forecaster.wanted, False)[paths.states])

    def spread(values: NDArray[Any]) -> NDArray[Any]:
        whole = np.full(len(states), None if values.dtype == object else np.nan)
        whole[known] = values
        return whole

    best, chance = likeliest_ahead(model, here, beliefs, t)
    table = {"next": spread(np.array(model.labels, object)[best]), "next_chance": spread(chance)}
    if forecaster.wanted.any():
        table["chance"] = np.where(arrived, 1.0, spread(forecaster.chances(here, beliefs)))
    overdue = np.zeros(len(states), bool)
    if curves := forecaster.time_left:
        found = curves.ranges(here, beliefs, np.zeros(len(known)) if waits is None else waits[known])
        overdue[known] = ~np.isfinite(found[1])
        low, middle, high = map(spread, np.where(overdue[known], np.nan, found))
        table |= {"time_left": middle, "time_left_low": low, "time_left_high": high}
    seen = observed.states >= 0
    goes_on = np.append(seen[1:], False)[: len(seen)] & seen
    goes_on[ends] = False
    remarks = {
        findings.UNKNOWN_STATE: states < 0,
        findings.DEAD_END: np.append(forecaster.blind, False)[states],
        findings.ARRIVED: arrived,
        findings.UNKNOWN_PAST: has(goes_on & (steps_of(paths, split_of(model)) < 0)) & (states >= 0),
        findings.GAP: has(~seen) & (model.substates > 1),
        findings.OVERDUE: overdue,
    }
    codes = sum(applies << k for k, applies in enumerate(remarks.values()))
    texts = [
        " ".join(text for k, text in enumerate(remarks) if code >> k & 1) for code in range(1 << len(remarks))
    ]
    return table | {"remark": np.array(texts, object)[codes]}, arrived


def _checked(
    forecaster: Forecaster, random: np.random.Generator, progress: Progress
) -> tuple[Trust, list[Finding]]:
    model = forecaster.model
    if model.sequences is None:
        return Trust(), [findings.NO_CASES]
    log = model.evidence.case_log or numbered_log(model.sequences)
    if not (forecaster.final.any() or log.ended.any()):
        return Trust(), [findings.NO_ENDS]
    trust = held_out_trust(forecaster, log, random, progress)
    noticed = [findings.of_chances(trust, model.substates > 1)] if forecaster.wanted.any() else []
    return trust, [*filter(None, noticed), *(findings.of_times(trust) if forecaster.time_left else ())]
