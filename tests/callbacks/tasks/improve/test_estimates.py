import re
from pathlib import Path

import pytest

from callbacks.packing import pack_chain
from callbacks.tasks.improve.horizons import horizon_seconds
from callbacks.tasks.improve.problem import PlanProblem
from inference_core import InputError, fit_memory, read_chain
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


def test_an_estimate_that_came_by_link_is_not_called_exact(ask):
    model = fit_memory(read_chain([list("aabb") * 20] * 10), substates=2)
    without_cases = re.sub(r"\.[^.~]*~", "~", pack_chain(model))
    with pytest.raises(InputError, match="needs the cases themselves"):
        ask("expected_gain", source="own", chain=without_cases, memory=True, t=1)
