"""Where cases finally are, checked by following them one step at a time."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

from inference_core import Chain, Rates, Schedule, best_edits, fit_memory, improve, reach, read_chain, what_if
from inference_core.chains.chain import knowing
from inference_core.chains.cohort import Cohort
from inference_core.chains.memory import split_of, substate_steps
from inference_core.findings import Finding
from inference_core.outcomes.fates import Cases, Fates
from inference_core.plans.problem.problem import Problem
from inference_core.plans.problem.settings import checked_settings
from tests.inference_core.plans.cases import check_plan, problems
from tests.inference_core.plans.oracles import random_chain

TICKETS = read_chain(Path(__file__).parents[3] / "docs/tickets.csv").with_prior("observed")
# Two states on the way, a final one, and a pair that cases never leave.
MIXED = Chain(
    [
        [0.3, 0.4, 0.2, 0.1, 0],
        [0.3, 0.3, 0.1, 0, 0.3],
        [0, 0, 1, 0, 0],
        [0, 0, 0, 0.2, 0.8],
        [0, 0, 0, 0.7, 0.3],
    ],
    [0.5, 0.3, 0, 0.1, 0.1],
)
COHORT = Cohort(np.array([0.8, 0.2, 0, 0, 0]), np.array([0.0, 2, 5]), np.array([0.1, 0.2, 0.3]), 100)


def with_memory():
    random = np.random.default_rng(0)
    paths = [
        [
            *np.repeat(random.integers(3, size=1 + case % 5), 1 + case % 2 * 2).astype(str),
            *"34"[case % 3 :][:1],
        ]
        for case in range(90)
    ]
    return fit_memory(read_chain(paths), substates=2)


KINDS = {
    "plain": lambda: MIXED,
    "followed": lambda: knowing(MIXED, stated_cohort=COHORT),
    "rates": lambda: knowing(Rates(MIXED.matrix - np.eye(5), MIXED.prior), stated_cohort=COHORT),
    "memory": with_memory,
    "schedule": lambda: knowing(MIXED, stated_cohort=COHORT),
}


def followed(process):
    """For ever is 1,200 steps, after which these chains no longer change."""
    steps = process.steps if isinstance(process, Schedule) else [process]
    chain, cohort = steps[0], steps[0].evidence.cohort
    here = chain.prior if cohort is None else cohort.starts
    chances = {} if cohort is None else dict(zip(cohort.lengths, cohort.chances, strict=True))
    if chain.substates > 1:
        here, matrices = (here[:, None] * split_of(chain).first).ravel(), [substate_steps(chain).toarray()]
    else:
        matrices = [expm(step.matrix) if chain.continuous else step.matrix for step in steps]
    total, late = 0 * here, []
    for k in range(1_200):
        total = total + chances.get(k, 0) * here
        here = here @ matrices[k % len(matrices)]
        late.append(here)
    total += (1 - sum(chances.values())) * np.mean(late[-6:], axis=0)
    return total.reshape(len(chain), -1).sum(axis=1)


@pytest.fixture(params=["squared", "stepped", "solved"])
def either_way(request, monkeypatch):
    if request.param == "solved":
        monkeypatch.setattr("inference_core.numerics.settling._MOST_STEPS", 1)
    if request.param != "squared":
        monkeypatch.setattr("inference_core.outcomes.fates.MOST_SQUARED_NODES", 0)


@pytest.mark.parametrize("kind", KINDS)
def test_fates_and_their_slopes_are_those_of_following_the_cases(kind, either_way):
    chain = KINDS[kind]()
    asked = checked_settings(chain, 3, "prediction", budget=1, new_links=False, schedule=kind == "schedule")
    problem, random = Problem(chain, asked), np.random.default_rng(1)
    cases, origin = Cases(chain, problem.layout), problem.origin
    point, other = (origin * random.uniform(0.5, 1.5, origin.shape) for _ in range(2))
    if not chain.continuous:
        point, other = (each / each.sum(axis=-1, keepdims=True) for each in (point, other))
    assert Fates(cases, point).final == pytest.approx(followed(problem.process(point)), abs=1e-11)

    worths, way = random.normal(size=len(chain)), 1e-5 * (other - point)
    rise = worths @ (Fates(cases, point + way).final - Fates(cases, point - way).final) / 2
    assert np.vdot(Fates(cases, point).pull_back_final(worths), way) == pytest.approx(rise, rel=1e-6)


@pytest.mark.parametrize(
    ("kind", "search"),
    [(kind, search) for kind in KINDS for search in (improve, best_edits)][:-1],
)
def test_limits_at_the_end_hold_for_the_fates(kind, search):
    chain = KINDS[kind]()
    size = {"budget": 0.3, "schedule": kind == "schedule"} if search is improve else {"count": 3, "size": 0.1}
    plan = search(chain, 2, "prediction", drift=0.005, avoid="2", limits_at="end", new_links=False, **size)
    before, after = followed(chain), followed(plan.schedule or plan.chain)
    assert plan.gain > 0.02
    assert plan.fates == pytest.approx(np.array([before, after]), abs=1e-11)
    assert np.abs(after - before).sum() / 2 <= 0.005
    assert (after - before)[chain.labels.index("2")] <= 1e-12


@pytest.mark.parametrize("size", [{"budget": 0.3}, {"count": 2, "size": 0.1}])
def test_limits_at_the_end_hold_where_the_fates_are_found_on_links(size, monkeypatch):
    monkeypatch.setattr("inference_core.outcomes.fates.MOST_SQUARED_NODES", 0)
    monkeypatch.setattr("inference_core.work_limits.MOST_SQUARED_NODES", 0)
    search = improve if "budget" in size else best_edits
    plan = search(MIXED, 2, "prediction", drift=0.005, limits_at="end", new_links=False, **size)
    assert plan.gain > 0.02
    assert np.abs(followed(plan.chain) - followed(MIXED)).sum() / 2 <= 0.005


@settings(max_examples=20, derandomize=True, deadline=None)
@given(problems(), st.booleans(), st.sampled_from([0.01, 0, 0.2]), st.sampled_from([(), ("0",)]))
def test_limits_at_the_end_hold_on_awkward_chains(problem, by_edits, drift, avoid):
    chain, t, aim, locks = problem
    search, size = (best_edits, {"count": 2, "size": 0.3}) if by_edits else (improve, {"budget": 0.3})
    plan = search(chain, t, drift=drift, avoid=avoid, limits_at="end", **size, **aim, **locks)
    check_plan(plan, chain, t, aim, locks)
    assert plan.fate_drift <= max(drift, 1e-12)
    assert not avoid or plan.fates[1, 0] <= plan.fates[0, 0] + 1e-13


def test_a_cycle_has_its_mean_shares(either_way):
    cycle = Chain([[0, 1, 0], [0, 0, 1], [0, 1, 0]], [1, 0, 0])
    assert what_if(cycle, 1, "prediction", []).fates[0] == pytest.approx([0, 0.5, 0.5])


def test_the_time_to_end_is_that_of_a_geometric_wait(either_way):
    plan = what_if(Chain([[0.75, 0.25], [0, 1]], [1, 0]), 1, "prediction", [("0", "1", "0", 0.05)])
    assert plan.durations == pytest.approx([4, 5])
    assert plan.summary.endswith("and cases end where they did, but cases take 25% longer to end.")
    assert Finding("time", "Cases take longer to end: the mean goes from 4 to 5 steps.") in plan.findings
    assert np.isnan(what_if(random_chain(3, 0, zeros=0), 1, "prediction", []).durations).all()


def test_a_state_that_was_merely_seen_last_ends_nothing():
    chain = read_chain([list("abaabbab")] * 20 + [list("abc")])
    plan = what_if(chain, 1, "prediction", [("a", "b", "a", 0.3)])
    assert np.isnan(plan.durations).all()
    assert "followed only so long" not in [finding.code for finding in plan.findings]


def tickets_plan(model, **more):
    locked = np.zeros((len(model),) * 2, dtype=bool)
    locked[model.labels.index("new"), model.labels.index("waiting")] = True
    limits = {"drift": 0.01, "growth": 3, "keep": 0.5, "avoid": "dropped", "locked": locked}
    return best_edits(model, 1, "prediction", count=4, size=0.1, **limits, **more)


@pytest.mark.slow
@pytest.mark.parametrize("memory", [False, True])
def test_a_plan_agrees_with_reach_on_the_changed_chain(memory):
    plan = tickets_plan(fit_memory(TICKETS, substates=2) if memory else TICKETS, limits_at="end")
    dropped, final = TICKETS.labels.index("dropped"), np.flatnonzero(TICKETS.matrix.diagonal() == 1)
    chains = plan.original, plan.chain
    assert plan.fates[:, dropped] == pytest.approx([reach(each, "dropped").overall for each in chains])
    assert plan.durations == pytest.approx([reach(each, final).overall_steps for each in chains])
    assert plan.fates[1, dropped] <= plan.fates[0, dropped] + 1e-13
    assert plan.gain > 0.02


def test_limits_at_t_own_up_to_where_cases_end():
    # After one step the cases are where they were, but the swap leaves more of them on the way to "lost".
    steps = [[0, 0, 0.5, 0.5, 0], [0, 0, 0.5, 0.5, 0], [0, 0, 1, 0, 0], [0, 0, 0, 0, 1], [0, 0, 0, 0, 1]]
    chain = Chain(steps, [0.5, 0.5, 0, 0, 0], ["new", "old", "won", "late", "lost"])
    cohort = Cohort(np.eye(5)[0], np.empty(0), np.empty(0), 100)
    asked = {"count": 2, "size": 0.1, "drift": 0, "new_links": False}
    plan = best_edits(knowing(chain, stated_cohort=cohort), 1, "prediction", **asked)
    assert plan.summary == (
        "Two edits raise right guesses from 50% to 60%, and cases are spread as before after 1 step, "
        "but 10.0% of cases end elsewhere."
    )
    assert "fates" in [finding.code for finding in plan.findings]


def test_where_records_stop_early_the_plan_says_so_and_gives_the_figure_of_reach():
    plan = what_if(KINDS["followed"](), 1, "prediction", [("0", "2", "1", 0.1)])
    assert plan.summary.endswith("of cases are elsewhere when their records stop.")
    ever = [f"{reach(each, '2').overall:.1%}" for each in (plan.original, plan.chain)]
    (said,) = (each.text for each in plan.findings if each.code == "followed only so long")
    assert said.endswith("reaches 2 goes from {} to {}.".format(*ever))


@pytest.mark.parametrize("ageing", [False, True])
def test_fates_far_from_where_cases_were_last_seen_are_a_finding(ageing):
    random = np.random.default_rng(0)
    chances = np.linspace(0.1, 0.9, 12) if ageing else np.full(12, 0.3)
    chain = read_chain(np.where(random.random((300, 12)) < chances, "a", "b").tolist())
    plan = what_if(chain, 1, "prediction", [("a", "b", "a", 0.01)])
    assert ("fates misfit" in [finding.code for finding in plan.findings]) == ageing


def test_the_findings_of_a_fit_reach_every_plan():
    doubt = Finding("misfit", "The rates do not fit.")
    rates = knowing(KINDS["rates"](), inherited_findings=(doubt,))
    for plan in (
        improve(rates, 1, "prediction", budget=0),
        best_edits(rates, 1, "prediction", count=1, size=0.1),
        what_if(rates, 1, "prediction", [("0", "0", "1", 0.5)]),
    ):
        assert plan.findings[0] == doubt
