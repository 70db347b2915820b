"""Copy as Python: each script is run, and its figures are set against the page's own answers."""

import ast
import json

import numpy as np
import pytest

import inference_core as core
from callbacks.packing import pack_chain
from inferability import saved_chain
from layouts.settings.common import OWN_SOURCES, SOURCES
from tests.callbacks.tasks.asking import row_of

NAMES = ['"""; raise SystemExit #', "a'\\\nraise SystemExit", "{x} \u202e <b>"]
SMALL = core.Chain([[0.6, 0.3, 0.1], [0.2, 0.5, 0.3], [0, 0, 1]], [0.5, 0.3, 0.2], NAMES)
RATES = core.Rates([[-3, 2, 1], [1, -1.5, 0.5], [0, 0, 0]], labels=NAMES)
PUBLIC = {
    "numpy",
    "pandas",
    "scipy.sparse.csgraph",
    "inferability",
    "inference_core",
    "inference_core.quantum",
}


def counted():
    """Cases in two groups, who go round in the direction that they began in."""
    random, rows = np.random.default_rng(0), []
    for case in range(300):
        places = (
            random.integers(3) + np.cumsum(np.where(random.random(8) < 0.9, (-1) ** (case // 2), 0))
        ) % 3
        rows += [(case, NAMES[place], NAMES[case % 2]) for place in places]
    table = dict(zip(("case", "state", "group"), map(list, zip(*rows, strict=True)), strict=True))
    return core.read_chain(table, columns={"id": "case", "state": "state", "group": "group"})


@pytest.fixture
def run(ask, tmp_path, monkeypatch):
    """Gives the variables of the script that a task writes."""
    monkeypatch.chdir(tmp_path)

    def run(task, held=None, **question):
        written = ask(f"{task}_script", **question)
        if written["reads"]:
            work = {"settings": question | {"chain": pack_chain(held)}}
            (tmp_path / written["reads"]).write_text(json.dumps(work))
        nodes = list(ast.walk(ast.parse(written["script"])))
        assert {node.module for node in nodes if isinstance(node, ast.ImportFrom)} <= PUBLIC
        assert written["script"].count("\n") < 35
        exec(written["script"], variables := {})
        return variables

    return run


def chosen(ask, chain):
    return {} if chain is None else ask.own(chain) | {"source": "rates" if chain.continuous else "own"}


def assert_measures(found, shown):
    names = [name for name in shown if name.endswith(("_success", "_entropy")) and "error" not in name]
    assert len(names) == 8
    assert [getattr(found, name) for name in names] == pytest.approx([shown[n] for n in names], abs=1e-8)


@pytest.mark.parametrize(
    ("chain", "settings"),
    [
        (None, {"n": 9, "beta": 0.3, "seed": 4, "goal": "retrodiction", "t": 2, "step": 0.1}),
        (None, {"source": "small-world", "n": 8, "rewiring": 0.4, "prior": "near", "node": 3}),
        (None, {"source": "weather", "prior": "stationary", "method": "finite-difference"}),
        (SMALL, {"lock_absorbing": True}),
        (RATES, {"duration": 0.7, "lock_absorbing": True}),
    ],
)
def test_network(ask, run, chain, settings):
    question = chosen(ask, chain) | settings
    ran, curve = run("network", **question, lam=-0.23), ask("walk", **question)["curve"]
    assert_measures(ran["after"], ask("point", **question, lam=-0.23)["point"])
    assert ran["path"].lambdas[[0, -1]] == pytest.approx(curve["lam"][[0, -1]], abs=1e-6)
    assert chain is None or ran["chain"].labels == tuple(NAMES)


@pytest.mark.parametrize(
    "settings",
    [
        {"well": "quartic", "goal": "retrodiction", "prior": "held", "initial": 2, "final": 5},
        {"shape": "best", "target": "lift", "strength": 0.5, "t": 1},
        {"shape": "drawn", "well": "own", "formula": "x^2/2 + x^4/10"},
        {"shape": "drawn", "heights": "0_0_0_0_0_0_0_0_0"},
    ],
)
def test_quantum(ask, run, settings):
    ran, shown = run("quantum", **settings, levels=5, lam=0.6), ask("quench", **settings, levels=5)
    assert_measures(ran["before"], row_of(shown["stops"], shown["zero"]))
    if not shown["no_field"]:
        assert_measures(ran["after"], ask("levels", **settings, levels=5, lam=0.6)["place"])
        assert ran["field"](shown["x"]) == pytest.approx(shown["field"], abs=1e-8)
        assert ran["curves"].prediction_success.tolist() == pytest.approx(
            shown["stops"]["prediction_success"][::4]
        )


@pytest.mark.parametrize(
    ("page", "chain", "settings"),
    [
        ("network", None, {"axes": [("t", [1, 3]), ("beta", [0.1, 0.9])], "n": 6, "networks": 3}),
        (
            "network",
            None,
            {"axes": [("n", [4, 7])], "source": "scale-free", "prior": "near", "node": 5, "step": 0.2},
        ),
        ("network", SMALL, {"axes": [("lam", [-0.3, 0.2]), ("t", [1, 2])], "lock_absorbing": True}),
        ("network", RATES, {"axes": [("duration", [0.2, 1])]}),
        (
            "quantum",
            None,
            {
                "axes": [("final", [1, 3]), ("levels", [3, 5])],
                "prior": "held",
                "well": "own",
                "formula": "x^4",
            },
        ),
    ],
)
def test_a_sweep(ask, run, capsys, page, chain, settings):
    question = chosen(ask, chain) | settings | {"lam": -0.4}
    ran, shown = run(f"{page}_sweep", **question), ask(f"{page}_sweep", **question)["spreads"]
    printed = capsys.readouterr().out
    figures = np.array([float(word) for word in printed.split() if word[-1].isdigit()])
    for goal in ("prediction", "retrodiction"):
        assert printed.split(goal + "\n")[1].split()[: len(ran[goal].swept)] == list(ran[goal].swept)
        for name in ("gain", "entropy"):
            means = getattr(ran[goal], name).mean(axis=-1).T.ravel()
            assert means == pytest.approx(shown[goal][name]["mean"], abs=1e-8)
            assert all(np.abs(figures - mean).min() < 1e-6 for mean in means)


@pytest.mark.parametrize("source", sorted(set(SOURCES) - {*OWN_SOURCES}))
def test_every_built_in_chain(ask, run, source):
    ran, shown = run("analyse", source=source), ask("analysis", source=source)["model"]
    assert ran["measures"].prediction_success == pytest.approx(shown["success"])


def test_a_t_longer_than_every_case_gets_no_check(ask, run):
    assert "check" not in run("analyse", counted(), **ask.own(counted()), t=40)


@pytest.mark.parametrize("settings", [{"group": 1, "prior": "observed"}, {"memory": True, "prior": "near"}])
def test_analyse_on_cases(ask, run, settings):
    chain = counted()
    model, guess = ask.own(chain) | settings, {"t": 2, "goal": "retrodiction"}
    ran, shown = run("analyse", chain, **model, **guess), ask("analysis", **model, **guess)
    assert (ran["chain"].substates > 1) == ("memory" in settings)
    assert ran["measures"].retrodiction_success == pytest.approx(shown["model"]["success"])
    assert ran["check"].interval == pytest.approx(shown["check"]["interval"])
    assert ran["groups"].summary == ask("groups", **ask.own(chain))["summary"]
    assert (
        ran["cases"].summary
        == ask("cases", **{key: model[key] for key in model if key != "prior"})["summary"]
    )
    points = ask("horizons", **model, goal="retrodiction")["points"]
    assert ran["curve"].to_dict() == pytest.approx({each["t"]: each["model"]["success"] for each in points})
    outcome = {"targets": "1", "within": 2}
    ran, shown = run("analyse", chain, **model, **outcome, ask="reach"), ask("outcome", **model, **outcome)
    assert [ran["outcome"].overall, *ran["outcome"].interval] == pytest.approx(
        [shown["overall"], *shown["interval"]]
    )


@pytest.mark.parametrize(
    ("chain", "settings"),
    [
        (SMALL, {"locks": "0-1", "avoid": "1", "keep": 0.5, "growth": 2, "drift": 0.05}),
        (SMALL, {"limit": "budget", "budget": 0.2, "prices": "0*5_0-1*0.2_1*3", "aim": "harder"}),
        (RATES, {"limit": "budget", "cost": "relative", "target": "entropy"}),
        (None, {"n": 700, "beta": 2, "t": 1, "count": 1, "locks": "3_5-6"}),
        (counted(), {"t": 1, "count": 2, "prior": "observed", "drift": 0.01, "limits_at": "end"}),
        (counted(), {"t": 1, "prior": "observed", "limit": "own", "what_if": "0-1-2*50%"}),
    ],
)
def test_improve(ask, run, chain, settings):
    question = chosen(ask, chain) | settings
    ran, shown = run("improve", chain, **question), ask("plan", **question)
    assert shown["outcome"]["gain"] > 0
    assert_measures(ran["plan"].after, shown["after"])
    if chain and chain.counts is not None:
        assert ran["expected"].interval == pytest.approx(ask("expected_gain", **question)["interval"])


def test_locks_and_prices_on_a_sparse_chain(ask):
    written = ask("improve_script", n=700, beta=2, limit="budget", locks="3_5-6", prices="7*4_8-9*0.1")
    exec(written["script"].partition("plan =")[0], ran := {})
    links, locked, prices = ran["chain"].matrix > 0, np.zeros((700, 700), bool), np.ones((700, 700))
    locked[3], locked[5, 6], prices[7], prices[8, 9] = True, True, 4, 0.1
    assert (ran["locked"].toarray() == locked * links).all()
    assert (ran["prices"].toarray() == prices * links).all()


@pytest.mark.parametrize(
    "content", [None, b"\xff", b"[]", b'{"settings": {"chain": ""}}', b'{"settings": {"chain": "x"}}']
)
def test_what_is_not_saved_work_with_a_chain_is_refused(tmp_path, content):
    if content:
        (tmp_path / "work.json").write_bytes(content)
    with pytest.raises(core.InputError):
        saved_chain(tmp_path / "work.json")
