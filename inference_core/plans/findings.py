"""What to know before acting on a plan."""

from inference_core.display import listed, percent
from inference_core.findings import Finding
from inference_core.plans.plan import Plan

# A change of success under this rounds to nothing.
_NOTICEABLE = 5e-4


def plan_findings(plan: Plan) -> tuple[Finding, ...]:
    return tuple(filter(None, (_backfires(plan), _mostly_blind(plan), _removes(plan))))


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
        f"Most of the gain is the blind guess's: it goes from {old} to {new}, "
        "which a search for lift leaves out.",
    )


def _removes(plan: Plan) -> Finding | None:
    names = plan.chain.labels
    gone = (edit for edit, removes in zip(plan.edits, plan.removes, strict=True) if removes)
    links = list(dict.fromkeys(f"{names[edit.row]} → {names[edit.source]}" for edit in gone))
    return Finding("removes", f"The plan removes a step altogether: {listed(links)}.") if links else None
