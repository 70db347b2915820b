"""The parts of a plan's short report."""

from collections.abc import Sequence

from inference_core.chains.chain import Chain
from inference_core.dynamics.results import Measures
from inference_core.plans.problem.settings import Settings
from inference_core.plans.result.edit import Edit
from inference_core.plans.result.moves import in_words
from inference_core.plans.result.shifts import span_text


def gain_unit(settings: Settings) -> tuple[int, str]:
    return (1, "nats") if settings.target == "entropy" else (100, "points")


def plan_title(chain: Chain, settings: Settings, before: Measures, after: Measures | None) -> str:
    old = _figure(_value(before, settings), settings)
    new = after and _figure(_value(after, settings), settings)
    span = span_text(chain, settings.t)
    change = f"goes from {old} to {new}" if new else f"stays at {old}"
    return f"{settings.goal.capitalize()} across {span}: {settings.target} {change}"


def gain_text(settings: Settings, changes: int, before: Measures, gain: float) -> str:
    """By the gain, which sampling knows far better than it knows either end."""
    falls, start = settings.harder != (settings.target == "entropy"), _value(before, settings)
    what = {"success": "right guesses", "lift": "the lead over a blind guess", "entropy": "the entropy"}
    rounded = settings.target == "success" and abs(gain) >= 0.02
    ends = (start, start - gain if falls else start + gain)
    old, new = (f"{end:.0%}" if rounded else _figure(end, settings) for end in ends)
    verb = "leave" if old == new else "lower" if ends[1] < start else "raise"
    noun, change = (
        "edit" if settings.budget is None else "change",
        f"at {old}" if old == new else f"from {old} to {new}",
    )
    subject = f"{noun} {verb}s" if changes == 1 else f"{noun}s {verb}"
    return f"{in_words(changes).capitalize()} {subject} {what[settings.target]} {change}"


def edit_rows(chain: Chain, edits: Sequence[Edit], scale: float) -> list[list[str]]:
    return [[*_states(chain, edit), f"{edit.amount:.3g}", f"{scale * edit.gain:.3g}"] for edit in edits]


def _states(chain: Chain, edit: Edit) -> list[str]:
    labels, step = chain.labels, getattr(edit, "step", None)
    ends = (
        "(staying)" if chain.continuous and state == edit.row else labels[state]
        for state in (edit.source, edit.destination)
    )
    return [labels[edit.row] if step is None else f"step {step + 1}: {labels[edit.row]}", *ends]


def _value(measures: Measures, settings: Settings) -> float:
    goal = settings.goal
    if settings.target == "entropy":
        return measures.entropy(goal)
    return max(measures.success(goal) - (settings.target == "lift") * measures.blind_success(goal), 0)


def _figure(value: float, settings: Settings) -> str:
    forms = {"entropy": f"{value:.4f} nats", "success": f"{value:.1%}", "lift": f"{100 * value:.1f} points"}
    return forms[settings.target]
