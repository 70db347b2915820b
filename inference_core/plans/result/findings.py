"""What to know before acting on a plan."""

import numpy as np

from inference_core.display import counted, percent, printable
from inference_core.findings import Finding
from inference_core.plans.result.fate_findings import fate_findings
from inference_core.plans.result.plan import Plan

# A change of success under this rounds to nothing.
_NOTICEABLE = 5e-4
_LARGE_DRIFT = 0.03
# A link or a state with fewer observations is rarely seen. A budget leans on them past this share.
_RARE_LINK, _RARE_STATE, _LEANING = 10, 30, 0.1


def plan_findings(plan: Plan) -> tuple[Finding, ...]:
    """What is doubtful about the model is so about the plan."""
    found: list[Finding | None] = [*plan.original.evidence.findings]
    if plan.edits:
        found += [
            _backfires(plan),
            _drifts(plan),
            *fate_findings(plan),
            _rare(plan),
            _mostly_blind(plan),
            _removes(plan),
        ]
    return tuple(filter(None, found))


def proven_best(count: int) -> Finding:
    tried = "single edit" if count == 1 else f"plan of up to {count} edits"
    return Finding("proven best", f"Proven best: every {tried} was tried at full size, and none gains more.")


def _drifts(plan: Plan) -> Finding | None:
    if plan.drift < _LARGE_DRIFT or plan.settings.limits_at == "end":
        return None
    state = int(np.argmax(plan.ends[1] - plan.ends[0]))
    old, new = (percent(share, 1) for share in plan.ends[:, state])
    return Finding(
        "drift",
        f"{percent(plan.drift, 1)} of cases {plan.whereabouts('elsewhere', 't')}: those "
        f"in {printable(plan.chain.labels[state])} go from {old} to {new}.",
    )


def _rare(plan: Plan) -> Finding | None:
    raised, leaving = plan.raised_observations, plan.row_observations
    if not raised or not leaving:
        return None
    names = plan.chain.labels
    gains = np.abs([edit.gain for edit in plan.edits])
    rare_state = np.array(leaving) < _RARE_STATE
    raises = [edit.destination != edit.row or not plan.chain.continuous for edit in plan.edits]
    rare = np.flatnonzero(rare_state | (np.array(raised) < _RARE_LINK) & raises)
    if not len(rare) or (plan.settings.budget is not None and gains[rare].sum() < _LEANING * gains.sum()):
        return None
    k = rare[gains[rare].argmax()]
    row, end = (printable(names[state]) for state in (plan.edits[k].row, plan.edits[k].destination))
    if rare_state[k]:
        seen = counted(leaving[k], "time")
        return Finding("rare state", f"The plan leans on a rarely seen state: {row} was left {seen}.")
    seen = f"was seen {counted(raised[k], 'time')}" if raised[k] else "was never seen"
    return Finding(
        "rare link", f"The plan leans on a rarely seen step: it raises {row} → {end}, which {seen}."
    )


def _backfires(plan: Plan) -> Finding | None:
    if plan.settings.target != "lift" or plan.success_gain >= -_NOTICEABLE:
        return None
    old, new = (percent(each.success(plan.settings.goal), 1) for each in (plan.before, plan.after))
    how = "more" if plan.settings.harder else "less"
    return Finding("backfires", f"The guess is right {how} often overall: it goes from {old} to {new}.")


def _mostly_blind(plan: Plan) -> Finding | None:
    if not plan.mostly_blind:
        return None
    old, new = (percent(each.blind_success(plan.settings.goal), 1) for each in (plan.before, plan.after))
    return Finding(
        "mostly blind",
        f"Most of the gain is the blind guess's: it goes from {old} to {new}.",
    )


def _removes(plan: Plan) -> Finding | None:
    names = plan.chain.labels
    gone = (edit for edit, removes in zip(plan.edits, plan.removes, strict=True) if removes)
    links = list(dict.fromkeys(f"{names[edit.row]} → {names[edit.source]}" for edit in gone))
    # Not `listed`, whose shortening would cut off where a step leads.
    more = f" and {len(links) - 3:,} more" if len(links) > 3 else ""
    text = f"This removes a step altogether: {printable(', '.join(links[:3]))}{more}."
    return Finding("removes", text) if links else None
