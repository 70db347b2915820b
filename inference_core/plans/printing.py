"""The parts of a plan's short report."""

from collections.abc import Sequence

from inference_core.chains.chain import Chain
from inference_core.display import counted
from inference_core.dynamics.results import Measures
from inference_core.plans.edit import Edit
from inference_core.plans.settings import Settings

# Up to this drift, cases are said to end where they did.
_STEADY = 0.01
_NUMBERS = ("One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine", "Ten")


def gain_unit(settings: Settings) -> tuple[int, str]:
    return (1, "nats") if settings.target == "entropy" else (100, "points")


def plan_title(chain: Chain, settings: Settings, before: Measures, after: Measures | None) -> str:
    old = _figure(before, settings)
    change = f"stays at {old}" if after is None else f"goes from {old} to {_figure(after, settings)}"
    span = f"a time of {settings.t:g}" if chain.continuous else counted(settings.t, "step")
    return f"{settings.goal.capitalize()} across {span}: {settings.target} {change}"


def plan_summary(settings: Settings, changes: int, before: Measures, after: Measures, drift: float) -> str:
    goal, falls = settings.goal, settings.harder != (settings.target == "entropy")
    what = {"success": "right guesses", "lift": "the lead over a blind guess", "entropy": "the entropy"}
    old, new = _figure(before, settings), _figure(after, settings)
    if settings.target == "success" and abs(after.success(goal) - before.success(goal)) >= 0.02:
        old, new = f"{before.success(goal):.0%}", f"{after.success(goal):.0%}"
    number = _NUMBERS[changes - 1] if changes <= len(_NUMBERS) else f"{changes:,}"
    verb = "lower" if falls else "raise"
    subject = f"{number} change {verb}s" if changes == 1 else f"{number} changes {verb}"
    ending = "and cases end where they did" if drift <= _STEADY else f"but {drift:.1%} of cases end elsewhere"
    return f"{subject} {what[settings.target]} from {old} to {new}, {ending}."


def edit_rows(chain: Chain, edits: Sequence[Edit], scale: float) -> list[list[str]]:
    return [[*_states(chain, edit), f"{edit.amount:.3g}", f"{scale * edit.gain:.3g}"] for edit in edits]


def _states(chain: Chain, edit: Edit) -> list[str]:
    labels, step = chain.labels, getattr(edit, "step", None)
    ends = (
        "(staying)" if chain.continuous and state == edit.row else labels[state]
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
