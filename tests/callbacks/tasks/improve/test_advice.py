import numpy as np
import pytest

from callbacks.packing import unpack_chain
from callbacks.tasks.task import SettingError
from inference_core import Chain, Rates
from layouts.settings.improve import PlanQuestion

SHOP = {"source": "shop", "memory": True, "prior": "observed"}
EVEN = Chain([[0.6, 0.4], [0.3, 0.7]], labels=["{row} <b>", "b"])


def test_a_move_keeps_names_apart_from_words_and_the_ends_follow_from_it(ask):
    plan = ask("plan", t=1, count=1, avoid="1", **ask.own(EVEN))
    ((line,),) = (move["lines"] for move in plan["moves"])
    said = "".join(phrase["text"] + phrase["state"] for phrase in line["phrases"])
    assert said.startswith(f"Of 100 cases in {EVEN.labels[0]}, send 10 fewer to b and keep 10 more")
    ends = {end["name"]: (end["before"], end["after"]) for end in plan["ends"]["held"]}
    assert plan["ends"]["headings"] == ["After 1 step", "In the long run"]
    assert ends == {"b": pytest.approx((0.55, 0.5)), EVEN.labels[0]: pytest.approx((0.45, 0.5))}


@pytest.mark.parametrize("process", [EVEN, Rates([[-1, 1], [1, -1]])], ids=["steps", "rates"])
@pytest.mark.parametrize("limit", [{"count": 1}, {"limit": "budget"}], ids=["edits", "budget"])
def test_each_looser_limit_gains_what_it_promises(ask, process, limit):
    small = {"size": 0.008, "budget": 0.008, "rate_size": 0.03, "rate_budget": 0.04}
    question = ask.own(process) | small | limit | {"t": 1, "duration": 1, "growth": 3}
    question["source"] = "rates" if process.continuous else "own"
    assert not ask("plan", **question)["outcome"]["worthwhile"]
    offers = ask("looser_limits", **question)["offers"]
    assert offers
    for offer in offers:
        assert (
            f" {100 * ask('plan', **question | offer['settings'])['outcome']['gain']:.1f} points"
            in offer["text"]
        )


def test_a_model_with_memory_is_improved_within_a_new_imports_limits(ask):
    question = SHOP | {
        name: PlanQuestion.import_preset()[name] for name in ("count", "drift", "growth", "keep")
    }
    plan = ask("plan", new_links=True, **question)
    assert plan["chain"]["memory"]["in_use"] and "model with memory" in plan["why_no_new_links"]
    old = np.array(plan["chain"]["rows"])
    new = unpack_chain(ask("improved_chain", format="packed", **question)["packed"]).matrix
    assert (old / 2 - 1e-12 <= new).all() and (new <= 3 * old).all() and (new != old).any()
    low, high = ask("expected_gain", **question)["interval"]
    assert low < plan["outcome"]["gain"] < high


@pytest.mark.parametrize(
    ("setting", "question"),
    [("avoid", {"avoid": "30"}), ("schedule", SHOP | {"limit": "budget", "schedule": True})],
)
def test_what_cannot_apply_is_refused_beside_its_control(ask, setting, question):
    with pytest.raises(SettingError) as refusal:
        ask("plan", **question)
    assert refusal.value.setting == setting
