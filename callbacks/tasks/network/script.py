"""The Network page as a script."""

import math

from callbacks.cache.store import Store
from callbacks.tasks.network.budget import walk_budget
from callbacks.tasks.network.points import DashboardWalk
from callbacks.tasks.network.sweep import NetworkSweep, NetworkSweepQuestion
from callbacks.tasks.shared.chain_scripts import chain_lines, prior_lines, script_seconds
from callbacks.tasks.shared.scripts import (
    Name,
    ScriptAnswer,
    call,
    matrices_by_name,
    script,
    sweep_lines,
    unusual,
)
from callbacks.tasks.shared.sources import BUILDERS, chosen_process
from callbacks.tasks.task import Task
from inference_core import measure, walk
from inference_core.basics import Progress
from layouts.settings.common import RANDOM_NETWORKS
from layouts.settings.network import PointOnWalk, WalkQuestion


def _walk_of(question: WalkQuestion, store: Store) -> tuple[DashboardWalk, list[str], str]:
    """With the lines that make its `chain`, and the file that they read."""
    page = DashboardWalk(question, walk_budget(question, store), chosen_process(question, store), store)
    making, reads = chain_lines(question, store)
    if question.continuous:
        making += [
            f"unit = {float(page.rate_unit)!r}  # the mean exit rate, which is the unit of λ",
            "chain = Rates(chain.matrix / unit, chain.prior, chain.labels)",
        ]
    return page, making, reads


def _script(question: PointOnWalk, store: Store, _progress: Progress) -> ScriptAnswer:
    page, making, reads = _walk_of(question, store)
    making.append(f"t = {question.horizon!r}" + " * unit" * question.continuous)
    locking, options = matrices_by_name(page.options())
    span = (-page.budget.reach, page.budget.reach) if math.isfinite(page.budget.reach) else None
    walking = [
        call("path = ", walk, Name("chain"), Name("t"), question.goal, span=span, **options),
        "curves = path.to_frame()  # entropy and success against λ",
        f"changed = path.at(np.clip({question.lam!r}, path.lambdas[0], path.lambdas[-1]))",
        call("before = ", measure, Name("chain"), Name("t"), samples=options["samples"]),
        call("after = ", measure, Name("changed"), Name("t"), samples=options["samples"]),
        'print(before, after, compare(chain, changed), curves, sep="\\n\\n")',
    ]
    return script("Network", making, locking, walking, reads=reads)


def _sweep_script(question: NetworkSweepQuestion, store: Store, _progress: Progress) -> ScriptAnswer:
    axes = NetworkSweep(question, store).axes
    largest = question.model_copy(update={name: max(values) for name, values in axes.items()})
    page, making, reads = _walk_of(largest, store)
    locking, options = matrices_by_name(page.options())
    system, repeats, own = "chain", 1, RANDOM_NETWORKS.get(question.source)
    time = "duration" if question.continuous else "t"
    held = {name: getattr(question, name) for name in (time, "lam", *(("n", *own) if own else ()))}
    settings = {"t" if name == time else name: value for name, value in (axes | held | axes).items()}
    if question.continuous:
        settings["t"] = Name(
            f"unit * np.array({settings['t']})" if time in axes else f"unit * {settings['t']}"
        )
    if own:
        system, repeats, making = BUILDERS[question.source].__name__, question.networks, []
        if question.prior not in ("uniform", "own"):
            prior = prior_lines(question, f"min({question.node}, len(chain) - 1)")
            body = [f"chain = {system}(**settings)", *prior, "return chain"]
            system, making = "network", ["def network(**settings):", *(f"    {line}" for line in body)]
    sweeping = sweep_lines(
        system, question.goals, repeats, settings | {"options": unusual(walk, options) or None}
    )
    return script("Network", making, locking, sweeping, reads=reads)


SWEEP_SCRIPT = Task("network_sweep_script", NetworkSweepQuestion, _sweep_script, script_seconds)
NETWORK_SCRIPT = Task("network_script", PointOnWalk, _script, script_seconds)
