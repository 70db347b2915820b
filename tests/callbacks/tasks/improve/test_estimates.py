from pathlib import Path

import pytest

from callbacks.tasks.improve.horizons import horizon_seconds
from callbacks.tasks.improve.problem import PlanProblem
from inference_core import fit_memory, read_chain
from inference_core.plans.problem.problem import Problem
from inference_core.plans.problem.settings import checked_settings
from layouts.settings.improve import PlanQuestion


@pytest.mark.parametrize("limit", ["edits", "budget"])
def test_the_page_expects_the_work_that_a_search_with_memory_does(limit):
    chain = read_chain(Path(__file__).parents[4] / "docs/tickets.csv")
    plain, model = (
        PlanProblem(PlanQuestion(t=3, limit=limit), each) for each in (chain, fit_memory(chain, substates=4))
    )
    assert model.workload == Problem(model.chain, checked_settings(model.chain, 3, "prediction")).size
    assert model.workload.entries == 16 * plain.workload.entries
    assert horizon_seconds(model) > 2 * horizon_seconds(plain)
