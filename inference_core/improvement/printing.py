"""A plan as a short report."""

from typing import TYPE_CHECKING

from inference_core.chains.measures import Measures
from inference_core.display import Table, counted
from inference_core.improvement.settings import Settings

if TYPE_CHECKING:
    from inference_core.improvement.plan import Plan

_PRINTED_EDITS = 10


def plan_table(plan: "Plan") -> Table:
    settings, labels = plan.settings, plan.chain.labels
    scale, unit = (1, "nats") if settings.target == "entropy" else (100, "points")
    headings = ["In state", "from", "to", "amount", f"gain, {unit}"]
    rows = [
        [labels[e.row], labels[e.source], labels[e.destination], f"{e.amount:.3g}", f"{scale * e.gain:.3g}"]
        for e in plan.edits[:_PRINTED_EDITS]
    ]
    if (observations := plan.observations) and (totals := plan.row_observations):
        headings.append("observations")
        for row, count, total in zip(rows, observations, totals, strict=False):
            row.append(f"{count:,.10g} of {total:,.10g}")
    old, new = _figure(plan.before, settings), _figure(plan.after, settings)
    change = f"goes from {old} to {new}" if rows else f"stays at {old}"
    title = f"{settings.goal.capitalize()} across {counted(settings.t, 'step')}: {settings.target} {change}"
    return Table(title, headings if rows else (), rows, _notes(plan, scale, unit))


def _figure(measures: Measures, settings: Settings) -> str:
    goal = settings.goal
    if settings.target == "entropy":
        return f"{measures.entropy(goal):.4f} nats"
    if settings.target == "success":
        return f"{measures.success(goal):.1%}"
    return f"{100 * max(measures.success(goal) - measures.blind_success(goal), 0):.1f} points"


def _notes(plan: "Plan", scale: float, unit: str) -> list[str]:
    notes, unlisted = [plan.message], len(plan.edits) - _PRINTED_EDITS
    if unlisted > 0:
        notes.insert(0, f"... and {counted(unlisted, 'more edit')}.")
    if plan.gain_error is not None:
        notes.append(
            f"By sampling, the gain is {scale * plan.gain:.3g} ± {scale * plan.gain_error:.2g} {unit}."
        )
    if plan.mostly_blind:
        old, new = (f"{each.blind_success(plan.settings.goal):.1%}" for each in (plan.before, plan.after))
        notes.append(
            f'The blind guess goes from {old} to {new}, which is most of the gain. Try target="lift".'
        )
    return notes
