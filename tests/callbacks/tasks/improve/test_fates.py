"""Where the Improve page says that cases end, for its own plans and for the visitor's."""

import numpy as np
import pytest

from callbacks.packing import unpack_chain
from callbacks.tasks.task import SettingError
from inference_core import Chain, Rates, read_chain
from layouts.settings.improve import PlanQuestion

DESK = Chain([[0.5, 0.3, 0.2], [0, 1, 0], [0, 0, 1]], {"waiting": 1}, ["waiting", "solved", "dropped"])
PATHS = {"nos": 50, "nowos": 25, "nwd": 30, "nwwos": 15, "nowd": 20, "nd": 10, "noos": 12}
OWN = {"limit": "own", "t": 1}


def logged(paths):
    return read_chain([list(path) for path, copies in paths.items() for _ in range(copies)])


def shares(ends):
    return {end["name"]: (end["before"], end["after"]) for end in ends}


@pytest.mark.parametrize("unfinished", [{}, {"now": 40}], ids=["all ended", "some open"])
def test_the_lead_agrees_with_ever_reaches_on_the_changed_chain(ask, unfinished):
    chain = logged(PATHS | unfinished)
    preset = PlanQuestion.import_preset() | {"seek_memory": False, "t": 2}
    dropped = chain.labels.index("d")
    question = ask.own(chain) | preset | {"prior": "observed", "avoid": f"{dropped}"}
    question = {name: value for name, value in question.items() if name in PlanQuestion.model_fields}
    plan = ask("plan", **question)
    changed = unpack_chain(ask("improved_chain", format="packed", **question)["packed"])
    before, after = (
        ask("outcome", targets=f"{dropped}", **ask.own(each))["overall"] for each in (chain, changed)
    )
    assert plan["outcome"]["worthwhile"]
    if unfinished:
        said = " ".join(finding["text"] for finding in plan["outcome"]["findings"])
        assert plan["ends"]["headings"][0] == "When their records stop"
        assert "followed for ever, the share that reaches d " in said and f" {after:.1%}." in said
    else:
        assert before == pytest.approx(60 / 162) and before - 0.01 - 1e-9 <= after <= before + 1e-9
        assert shares(plan["ends"]["held"])["d"] == pytest.approx((before, after))
        assert plan["ends"]["headings"][0] == "Cases end in" and "cases end" in plan["outcome"]["summary"]


@pytest.mark.parametrize(("size", "moved"), [("0.1", 0.1), ("10%", 0.02)])
def test_a_change_of_ones_own_gets_fates_and_time(ask, size, moved):
    plan = ask("plan", what_if=f"0-2-0*{size}", locks="0", drift=0, **OWN, **ask.own(DESK))
    assert shares(plan["ends"]["held"])["dropped"] == pytest.approx((0.4, (0.2 - moved) / (0.5 - moved)))
    assert plan["ends"]["durations"] == pytest.approx([2, 1 / (0.5 - moved)])
    assert plan["curve"]["gains"].tolist() == pytest.approx([0, moved])


def test_a_change_that_hurts_is_shown_and_an_estimate_has_intervals(ask):
    chain = logged(PATHS)
    question = OWN | ask.own(chain) | {"what_if": "{}-{}-{}*0.1".format(*map(chain.labels.index, "osw"))}
    plan, expected = ask("plan", **question), ask("expected_gain", **question)
    assert plan["outcome"]["worthwhile"] and plan["outcome"]["gain"] < 0
    changes = [end["after"] - end["before"] for end in plan["ends"]["fates"]] + [
        *np.diff(plan["ends"]["durations"])
    ]
    for change, (low, high) in zip(changes, expected["shifts"], strict=True):
        assert low < change < high and low * high > 0


@pytest.mark.parametrize(
    ("chain", "changes", "said"),
    [
        (DESK, "0-2-1*0.25", "At most 20 of 100 cases can be moved from waiting → dropped, not 25."),
        (
            DESK,
            "0-2-1*0.15_0-2-0*50%",
            "At most 5 of 100 cases .* once the edits before it are made, not 10.",
        ),
        (DESK, "1-2-0*10%", "none go solved → dropped"),
        (DESK, "0-3-1*0.1", "names state 3"),
        (Rates([[-2, 2], [1, -1]]), "0-1-0*3", "At most 2 can be moved"),
    ],
)
def test_an_impossible_change_is_refused_beside_its_control(ask, chain, changes, said):
    source = {"source": "rates"} if chain.continuous else {}
    with pytest.raises(SettingError, match=said) as refusal:
        ask("plan", what_if=changes, **OWN, **ask.own(chain) | source)
    assert refusal.value.setting == "what_if"


def test_the_terms_name_every_lock_price_and_avoided_state(ask):
    marks = {"locks": "0-1", "prices": "0-2*5", "avoid": "2", "limits_at": "end", "drift": 0.02}
    assert ask("plan", limit="budget", t=1, **marks, **ask.own(DESK))["terms"][2:] == [
        "At most 2% of cases end elsewhere.",
        "Locked: waiting → solved; every step out of solved; every step out of dropped.",
        "Prices, where all others are 1: waiting → dropped at 5.",
        "Avoided, so that no more cases end there: dropped.",
    ]


def test_with_long_names_the_picture_has_the_edited_states_and_few_others(ask):
    labels = [f"a state with a long name, {k}" for k in range(27)]
    chain = Chain(np.random.default_rng(0).dirichlet(np.ones(27), 27), labels=labels)
    question = OWN | ask.own(chain) | {"what_if": "26-13-2*50%"}
    states = ask("plan", **question)["states"]
    assert {26, 13, 2} < set(states["index"]) and (len(states["index"]), states["kind"]) == (8, "kept")
    assert ask("plan", shown=27, **question)["states"]["kind"] == "all"
