"""Every kind of model, through every move, against every question: the same answer, or a finding.

The moves are made with the pages' own tasks; tests/browser/test_whole_models.py has the browser's share.
"""

import re
from functools import cache

import numpy as np
import pytest

from callbacks.cache.store import Store
from callbacks.cache.uploads import keep_upload
from callbacks.packing import pack_chain
from callbacks.tasks.shared.description import describe
from callbacks.tasks.shared.sources import chosen_process
from inference_core import Chain, Schedule, best_edits, improve, measure, reach, read_chain, read_rates, walk
from inference_core.chains import Sequences, with_evidence
from inference_core.chains.estimation import estimate_chain
from inference_core.chains.sequences import count_steps
from inference_core.files import chain_bytes, read_bytes
from layouts.settings.common import ChainChoice
from tests.callbacks.tasks.asking import Asker
from tests.servers import local_config

NAMES = ["new", "open", "won", "lost"]
TINY = 1e-9
#: As [path, copies]. Those who come back to "new" mostly lose, which only memory can tell.
PATHS = [("012", 50), ("0112", 20), ("01013", 40), ("01012", 4), ("03", 10), ("13", 6), ("011", 10)]


def counted(n=4, **parts):
    paths = [[int(state) for state in path] for path, copies in PATHS for _ in range(copies)]
    sequences = Sequences(np.concatenate(paths), np.cumsum([0, *map(len, paths)]), **parts)
    labels = NAMES + [f"unseen {k}" for k in range(n - 4)]
    return estimate_chain(count_steps(sequences, n), labels, sequences=sequences)


def fitted_rates():
    rows = [
        (f"{path}-{copy}", 0.7 * k + 0.1 * (copy % 3) * k, NAMES[int(state)])
        for path, copies in PATHS
        for copy in range(copies)
        for k, state in enumerate(path)
    ]
    return read_rates(dict(zip(("id", "time", "state"), zip(*rows, strict=True), strict=True)), exact=True)


CASES = sum(copies for _, copies in PATHS)
#: For each kind, the chain that is imported, and the settings that make the model of it.
KINDS = {
    "plain": (lambda: Chain(counted().matrix, [0.5, 0.5, 0, 0], NAMES), {"prior": "own"}),
    "sparse": (lambda: counted(600), {}),
    "counted": (counted, {}),
    "counts alone": (lambda: with_evidence(Chain(counted().matrix, labels=NAMES), counted().counts), {}),
    "weighted": (lambda: counted(weights=np.linspace(0.5, 3, CASES)), {}),
    "with owners": (lambda: counted(owners=np.arange(CASES) // 2), {}),
    "grouped": (lambda: counted(groups=np.arange(CASES) // 100, group_names="ab"), {"group": 0}),
    "with memory": (counted, {"memory": True}),
    "fitted rates": (fitted_rates, {"source": "rates"}),
}


class Page:
    """A chain in a browser, and the settings that it is seen with."""

    def __init__(self, store, packed, **settings):
        self.store, self.packed = store, packed
        self.settings = {"source": "own", "prior": "observed"} | settings
        self.question = self.settings | {"chain": keep_upload(store, packed.encode())}
        choice = ChainChoice(**self.question)
        self.model = chosen_process(choice, store)
        self.description = describe(self.model, choice)

    def showing(self, packed, **changes):
        return Page(self.store, packed, **self.settings | changes)

    def taking(self, chain):
        return self.showing(pack_chain(chain), prior="own", group=None, memory=chain.substates > 1)

    def ask(self, task, **more):
        return Asker(self.store)(task, **self.question | more)


def edit(page, by=TINY, names=NAMES):
    rows = page.model.matrix.copy()
    rows[0, [1, 3]] += [-by, by]
    found = page.ask("read_grid", labels=names, rows=rows.tolist(), weights=page.model.prior.tolist())
    if found["same_prior"]:
        return page.showing(found["chain"]["packed"])
    return page.showing(found["chain"]["packed"], prior="own", group=None, memory=found["remembers"])


def link(page):
    memory = page.description["memory"]["packed"]
    return page.showing(".".join(re.split("[.~]", page.packed)[:2]) + (memory and f"~{memory}"))


def export(extension):
    def move(page):
        data = chain_bytes(page.model, extension)
        return page.taking(read_bytes(data, f"a.{extension}", continuous=page.model.continuous).chain)

    return move


def another_page(page):
    size = {"rate_size" if page.model.continuous else "size": 1e-4}
    packed = page.ask("improved_chain", t=1, duration=1, count=1, format="packed", **size)["packed"]
    return page.showing(packed, prior="own", group=None)


def own_change(page):
    new, opened, lost = map(page.model.labels.index, ("new", "open", "lost"))
    asked = {"limit": "own", "what_if": f"{new}-{opened}-{lost}*1e-6", "t": 1, "duration": 1}
    return page.showing(
        page.ask("improved_chain", format="packed", **asked)["packed"], prior="own", group=None
    )


MOVES = {
    "edit": edit,
    "rename": lambda page: edit(page, 0, ["fresh", *NAMES[1:]]),
    "plan": lambda page: page.taking(
        best_edits(page.model, 1, "prediction", count=1, size=1e-6, new_links=False).chain
    ),
    "walk": lambda page: page.taking(walk(page.model, 1, "prediction", new_links=False).at(-1e-7)),
    "link": link,
    "link to a plan": lambda page: link(MOVES["plan"](page)),
    "saved work": lambda page: page.showing(page.packed),
    "json": export("json"),
    "npz": export("npz"),
    "csv": export("csv"),
    "another page": another_page,
    "what if": own_change,
}
CHANGING = {"edit", "plan", "walk", "link to a plan", "another page", "what if"}
#: The grid holds neither rates nor so many states.
IMPOSSIBLE = {(kind, move) for kind in ("sparse", "fitted rates") for move in ("edit", "rename")}


def won(model):
    return model.labels.index("won")


def followed(model):
    cohort = model.evidence.cohort
    return [] if cohort is None else [*cohort.lengths, *cohort.chances]


QUESTIONS = {
    "ever reaches": lambda model: reach(model, won(model)).overall,
    "reaches within 3": lambda model: reach(model, won(model), within=3).overall,
    "prediction": lambda model: measure(model, 3).prediction_success,
    "retrodiction": lambda model: measure(model, 3).retrodiction_success,
    "starts": lambda model: [] if model.starts is None else list(model.starts),
    "follow-up": followed,
}


def reason_to_differ(kind, move):
    if move == "csv":
        return "bare table"
    return "left behind" if (kind, move) == ("grouped", "link") else None


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    store = Store(local_config(tmp_path_factory.mktemp("cache")))

    @cache
    def opened(kind):
        build, settings = KINDS[kind]
        page = Page(store, pack_chain(build()), **settings)
        return page, {name: ask(page.model) for name, ask in QUESTIONS.items()}

    return opened


@pytest.mark.parametrize(
    ("kind", "move"), [(kind, move) for kind in KINDS for move in MOVES if (kind, move) not in IMPOSSIBLE]
)
def test_the_answers_are_the_same_or_the_lead_says_why_not(opened, kind, move):
    page, before = opened(kind)
    moved = MOVES[move](page)
    codes = [finding["code"] for finding in moved.description["findings"]]
    assert ("changed" in codes) == (move in CHANGING and kind != "plain")
    if reason := reason_to_differ(kind, move):
        assert reason in codes
        return
    assert not {"left behind", "bare table", "no starts"} & set(codes)
    tolerance = 2e-3 if move == "another page" else 1e-4 if move in CHANGING else 1e-12
    for name, ask in QUESTIONS.items():
        assert ask(moved.model) == pytest.approx(before[name], abs=tolerance), name


def test_the_kinds_are_what_they_are_called(opened):
    assert opened("sparse")[0].model.is_sparse and opened("with memory")[0].model.substates > 1
    assert opened("grouped")[0].model.sequences.cases == 100
    for kind in ("counted", "with memory", "fitted rates"):
        model = opened(kind)[0].model
        assert model.starts[model.labels.index("open")] == pytest.approx(6 / CASES)
    # After 2 steps, 10 cases are last seen, and 64 others are seen to go on.
    assert opened("counted")[1]["follow-up"] == pytest.approx([2, 10 / 74])


@pytest.mark.parametrize("extension", ["json", "npz"])
def test_a_schedule_keeps_its_starts_through_a_plan_and_the_files_of_its_steps(extension):
    chain = counted()
    schedule = improve(chain, 2, "prediction", budget=0.05, schedule=True).schedule
    files = [read_bytes(chain_bytes(step, extension), f"a.{extension}").chain for step in schedule.steps]
    for each in (schedule, Schedule(files)):
        assert each.starts.tolist() == pytest.approx([1 - 6 / CASES, 6 / CASES, 0, 0])
        assert measure(each, 2) == measure(schedule, 2)


def test_weights_set_the_starts_only_of_a_model_without_sequences(opened):
    page = opened("counted")[0]
    linked = link(page).model
    assert reach(page.model.with_prior({"won": 1}), "won").overall < 0.7
    assert reach(linked.with_prior({"won": 1}), "won").overall == 1
    assert reach(read_chain(linked.with_prior({"won": 1})), "won").overall == 1
    assert linked.with_prior({"won": 1}).with_prior("uniform").starts.tolist() == page.model.starts.tolist()
    near = link(page.showing(page.packed, prior="near", node=2))
    assert near.description["real_starts"] and near.model.starts.tolist() == page.model.starts.tolist()


def test_memory_that_a_link_lacks_is_missed_and_memory_that_it_has_can_be_set_aside(opened):
    page = opened("with memory")[0]
    bare = page.showing(".".join(page.packed.split(".")[:2]))
    assert [each["code"] for each in bare.description["findings"]] == ["left behind"]
    plain = link(page).showing(link(page).packed, memory=False)
    assert plain.model == opened("counted")[0].model and plain.description["memory"]["possible"]
    other = link(opened("weighted")[0])
    assert (
        other.showing(f"{other.packed}~{page.description['memory']['packed']}", memory=True).model
        == other.model
    )


def test_the_grid_may_add_links_and_states_to_a_model_with_memory(opened):
    page = opened("with memory")[0]
    rows = np.pad(page.model.matrix, (0, 1))
    rows[4, 4], rows[0] = 1, 0.5 * rows[0] + [0, 0, 0, 0, 0.5]
    found = page.ask("read_grid", labels=[*NAMES, "away"], rows=rows.tolist(), weights=[0.2] * 5)
    model = page.showing(found["chain"]["packed"], prior="own").model
    assert model.substates > 1 and model.starts.tolist() == [*page.model.starts, 0]
    assert reach(model, "away", within=1).overall == pytest.approx(0.5 * page.model.starts[0], abs=0.02)
