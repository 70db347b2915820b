"""A plan as a short report."""

from typing import TYPE_CHECKING

from inference_core.display import Table, counted
from inference_core.measures.measuring import Measures
from inference_core.plans.settings import Settings

if TYPE_CHECKING:
    from inference_core.plans.plan import Edit, Plan

_PRINTED_EDITS = 10


def plan_table(plan: "Plan") -> Table:
    settings = plan.settings
    scale, unit = (1, "nats") if settings.target == "entropy" else (100, "points")
    headings = ["In state", "from", "to", "amount", f"gain, {unit}"]
    rows = [
        [*_states(plan, edit), f"{edit.amount:.3g}", f"{scale * edit.gain:.3g}"]
        for edit in plan.edits[:_PRINTED_EDITS]
    ]
    if (observations := plan.observations) and (totals := plan.row_observations):
        headings.append("observations")
        for row, count, total in zip(rows, observations, totals, strict=False):
            row.append(f"{count:,.10g} of {total:,.10g}")
    old, new = _figure(plan.before, settings), _figure(plan.after, settings)
    change = f"goes from {old} to {new}" if rows else f"stays at {old}"
    span = f"a time of {settings.t:g}" if plan.chain.continuous else counted(settings.t, "step")
    title = f"{settings.goal.capitalize()} across {span}: {settings.target} {change}"
    return Table(title, headings if rows else (), rows, _notes(plan, scale, unit))


def _states(plan: "Plan", edit: "Edit") -> list[str]:
    labels, step = plan.chain.labels, getattr(edit, "step", None)
    ends = (
        "(staying)" if plan.chain.continuous and state == edit.row else labels[state]
        for state in (edit.source, edit.destination)
    )
    return [labels[edit.row] if step is None else f"step {step + 1}: {labels[edit.row]}", *ends]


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
    if plan.fixed is not None and plan.edits:
        gains = f"{scale * plan.gain:.3g} {unit}, and one change for all steps {scale * plan.fixed.gain:.3g}"
        notes.append(f"The schedule gains {gains}.")
    if plan.mostly_blind:
        old, new = (f"{each.blind_success(plan.settings.goal):.1%}" for each in (plan.before, plan.after))
        notes.append(
            f'The blind guess goes from {old} to {new}, which is most of the gain. Try target="lift".'
        )
    return notes
