"""Where a search finds nothing worth having: what would be gained by loosening which limit."""

import re
from dataclasses import dataclass, replace
from typing import Any

from inference_core.basics import Progress, portion
from inference_core.display import listed
from inference_core.plans.afterwards.searching import best_plan
from inference_core.plans.problem.problem import Problem
from inference_core.plans.result.plan import Plan
from inference_core.plans.result.printing import gain_unit

# Longer plans are no advice, and take long to find.
_MOST_EDITS = 20
_LIFTED: dict[str, tuple[Any, str]] = {
    "drift": (None, "no limit on where cases are"),
    "avoid": ((), "no state avoided"),
    "growth": (None, "links free to grow"),
}


@dataclass(frozen=True)
class Loosening:
    """`options` are the arguments of the search to change, with their new values; None lifts one."""

    options: dict[str, Any]
    gain: float
    text: str


def loosenings(plan: Plan, *, progress: Progress | None = None) -> tuple[Loosening, ...]:
    """The looser limits that give a plan worth having, best first; none if `plan` is one already.

    Each is loosened alone. Only if none of those is enough are they loosened together, or lifted.
    """
    if plan.worthwhile or plan.status in ("at limit", "limit reached", "as given"):
        return ()
    steps, (scale, unit) = _steps(plan), gain_unit(plan.settings)
    found: list[Loosening] = []
    lifted = [(name, *_LIFTED[name]) for name, _, _ in steps if name in _LIFTED]
    tries = [*([step] for step in steps), *[steps] * (len(steps) > 1), *[lifted] * bool(lifted)]
    for done, tried in enumerate(tries):
        if done >= len(steps) and found:
            break
        report = portion(progress, done / len(tries), (done + 1) / len(tries))
        options = {name: value for name, value, _ in tried}
        looser = best_plan(Problem(plan.original, replace(plan.settings, **options), report), report)
        if looser.worthwhile:
            *first, last = (words for _, _, words in tried)
            how = f"{', '.join(first)} and {last}" if first else last
            gain = f"{scale * looser.gain:.{1 if scale > 1 else 3}f} {unit}"
            found.append(Loosening(options, looser.gain, f"With {how}, the gain would be {gain}."))
    portion(progress, 0, 1)(1)
    return tuple(sorted(found, key=lambda each: -each.gain))


def _to_be(plan: Plan, where: str) -> str:
    return re.sub("^are", "be", plan.whereabouts(where))


def _steps(plan: Plan) -> list[tuple[str, Any, str]]:
    """An option, a looser value, and that in words."""
    settings, steps = plan.settings, list[tuple[str, Any, str]]()
    if settings.drift is not None and settings.drift < 1:
        drift = min(max(2 * settings.drift, 0.05), 1)
        steps.append(("drift", drift, f"room for {100 * drift:.3g}% of cases to {_to_be(plan, 'elsewhere')}"))
    if settings.avoid:
        steps.append(("avoid", (), f"more cases allowed to {_to_be(plan, f'in {listed(settings.avoid)}')}"))
    if settings.growth is not None:
        growth = max(2 * settings.growth, 10)
        steps.append(("growth", growth, f"links growing up to {growth:g} times"))
    if settings.keep:
        steps.append(("keep", 0.0, "links free to vanish"))
    if settings.budget:
        steps.append(("budget", 2 * settings.budget, f"a budget of {2 * settings.budget:.3g}"))
    if 0 < settings.count <= _MOST_EDITS // 2:
        steps.append(("count", 2 * settings.count, f"{2 * settings.count} edits"))
    if settings.size and (2 * settings.size <= 1 or settings.size > 1):
        steps.append(("size", 2 * settings.size, f"edits of up to {2 * settings.size:.3g}"))
    return steps
