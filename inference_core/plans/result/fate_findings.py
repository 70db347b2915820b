"""What to know about where a plan finally leaves the cases, and how long they take to get there."""

import numpy as np

from inference_core.basics import Array
from inference_core.chains.endings import runs_of
from inference_core.display import percent, printable
from inference_core.findings import Finding
from inference_core.outcomes.fates import ending_states
from inference_core.plans.problem.limits import drift_of
from inference_core.plans.result.plan import Plan
from inference_core.plans.result.shifts import LARGE_DELAY, NOTICEABLE, delay_of

_LARGE_SHIFT = 0.02
# The model may miss where cases were last seen by this share, beyond what chance explains.
_LARGE_MISS = 0.05
_UNKNOWN = Finding("fates unknown", "This chain settles too slowly to work out where its cases finally are.")


def fate_findings(plan: Plan) -> list[Finding | None]:
    if np.isnan(plan.fates).any():
        return [_UNKNOWN]
    return [find(plan) for find in (_fates_move, _followed_longer, _time_moves, _unlike_the_data)]


def _from_to(shares: Array) -> str:
    return "from {} to {}".format(*(percent(share, 1) for share in shares))


def _fates_move(plan: Plan) -> Finding | None:
    labels, shifts = plan.chain.labels, plan.fates[1] - plan.fates[0]
    risen = [state for state in map(labels.index, plan.settings.avoid) if shifts[state] >= NOTICEABLE]
    if plan.fate_drift < _LARGE_SHIFT and not risen:
        return None
    state = max(risen, key=shifts.item) if risen else int(shifts.argmax())
    moved = f"{percent(plan.fate_drift, 1)} of cases {plan.whereabouts('elsewhere', 'end')}"
    rise = f"those in {printable(labels[state])} go {_from_to(plan.fates[:, state])}"
    fall = f"in {printable(labels[shifts.argmin()])} {_from_to(plan.fates[:, shifts.argmin()])}"
    return Finding("fates", f"{moved}: {rise}, and {fall}.")


def _followed_longer(plan: Plan) -> Finding | None:
    """`reach` follows cases for ever, so its figure for a final state may be another."""
    labels, final = plan.chain.labels, ending_states(plan.original)
    final = final[np.abs(plan.eventual - plan.fates).max(axis=0)[final] >= NOTICEABLE]
    if not len(final):
        return None
    avoided = [state for state in final.tolist() if labels[state] in plan.settings.avoid]
    state = max(avoided or final.tolist(), key=(plan.eventual[1] - plan.eventual[0]).item)
    old, new = (percent(share, 1) for share in plan.eventual[:, state])
    ever = f"stays at {old}" if old == new else f"goes from {old} to {new}"
    return Finding(
        "followed only so long",
        "Some records stop early. Were cases followed for ever, "
        f"the share that reaches {printable(labels[state])} {ever}.",
    )


def _time_moves(plan: Plan) -> Finding | None:
    if abs(delay := delay_of(plan.durations)) < LARGE_DELAY:
        return None
    how = "take longer to end" if delay > 0 else "end sooner"
    old, new = (f"{time:,.0f}" if 100 <= time < 1e9 else f"{time:.3g}" for time in plan.durations)
    return Finding(
        "time", f"Cases {how}: the mean goes from {old} to {new}{' steps' * (not plan.chain.continuous)}."
    )


def _unlike_the_data(plan: Plan) -> Finding | None:
    chain, fates = plan.original, plan.fates[0]
    if (
        (sequences := chain.sequences) is None
        or chain.counts is None
        or not (cohort := chain.evidence.cohort)
    ):
        return None
    runs = runs_of(sequences, chain.evidence.final)
    seen = (
        np.bincount(sequences.states[runs.first + runs.length - 1], runs.weight, len(chain))
        / runs.weight.sum()
    )
    if drift_of(fates - seen) < _LARGE_MISS + np.sqrt(fates * np.abs(1 - fates) / cohort.size).sum():
        return None
    state = int(np.abs(fates - seen).argmax())
    return Finding(
        "fates misfit",
        f"The model misjudges where cases finally are: it has {percent(fates[state], 1)} in "
        f"{printable(chain.labels[state])}, where {percent(seen[state], 1)} were last seen.",
    )
