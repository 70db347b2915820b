"""The Improve page as a script."""

from callbacks.cache.store import Store
from callbacks.tasks.improve.problem import PlanProblem
from callbacks.tasks.shared.chain_scripts import chain_lines, script_seconds
from callbacks.tasks.shared.scripts import Name, ScriptAnswer, call, matrices_by_name, script
from callbacks.tasks.task import Task
from inference_core import best_edits, improve, what_if
from inference_core.basics import Progress
from layouts.settings.improve import PlanQuestion


def _script(question: PlanQuestion, store: Store, _progress: Progress) -> ScriptAnswer:
    making, reads = chain_lines(question, store)
    problem = PlanProblem.of(question, store)
    marking, options = matrices_by_name(problem.arguments())
    search = what_if if question.limit == "own" else best_edits if question.limit == "edits" else improve
    planning = [
        call("plan = ", search, Name("chain"), question.horizon, question.goal, **options),
        'print(plan.summary, plan, sep="\\n\\n")',
    ]
    if problem.chain.counts is not None:
        planning += [
            "expected = expected_gain(plan)  # allowing for the noise in the counts",
            "print(expected)",
        ]
    return script("Improve", making, marking, planning, reads=reads)


IMPROVE_SCRIPT = Task("improve_script", PlanQuestion, _script, script_seconds)
