"""Each trap gives the right chain or a question that offers it. Its innocent neighbours raise no question."""

import random

import pytest

from inference_core import AmbiguousInputError
from tests.inference_core.files.samples import asked, read, steps_in, steps_of
from tests.inference_core.files.traps import INNOCENT, TRAPS, at_risk, start_and_end


def outcome(content):
    """The steps of the reading, or of each choice."""
    try:
        return [steps_of(read(content).chain)]
    except AmbiguousInputError:
        return list(map(steps_of, asked(content)[1]))


@pytest.mark.parametrize("kind", TRAPS)
def test_a_trap_is_read_rightly_or_the_question_offers_that(kind):
    for seed in range(3):
        content, steps = TRAPS[kind](random.Random(seed))
        assert steps in outcome(content), content


@pytest.mark.parametrize("kind", INNOCENT)
def test_an_innocent_file_raises_no_question(kind):
    for seed in range(3):
        content, steps = INNOCENT[kind](random.Random(seed))
        assert steps_of(read(content).chain) == steps, content


def test_stated_roles_are_not_questioned():
    content, _ = start_and_end(random.Random(0))
    assert "two rows" in asked(content)[0].question
    counts = read(content, columns={"state": "activity"}).chain.counts
    assert counts.diagonal().sum() > counts.sum() / 2


@pytest.mark.parametrize(
    ("kind", "cell", "note"),
    [("zero weights", "0.75", "that reading fails: Line 3"), ("an unused clock", "40.5", "fill its gaps")],
)
def test_a_doubt_is_noted_where_a_faulty_cell_bars_the_other_reading(kind, cell, note):
    content, _ = TRAPS[kind](random.Random(0))
    assert note in " ".join(read(content.replace(cell, "n/a", 1)).chain.notes)


def test_a_log_whose_weights_include_0_is_asked_about():
    _, chains = asked("id,t,state,weight\n1,1,a,0\n1,2,a,0\n2,1,a,2.5\n2,2,b,2.5")
    assert list(map(steps_of, chains)) == [{("a", "b"): 2.5}, steps_in("aa", "ab")]


def test_where_alone_mends_rows_at_risk():
    content, steps = at_risk(random.Random(0))
    assert steps_of(read(content, where={-1: 1}).chain) == steps
