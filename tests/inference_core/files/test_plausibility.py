"""Whatever is given or offered is a plausible chain. A file that holds none is told what it seems to be."""

import json
import random
from collections import Counter
from itertools import accumulate, groupby, pairwise, product
from pathlib import Path

import numpy as np
import pytest

from inference_core import AmbiguousInputError, InputError, read_chain
from tests.inference_core.files.samples import asked, read, refused, steps_in, steps_of, zipped
from tests.inference_core.files.traps import NAMES, log, text, walks

SHAPES = Path(__file__).parent / "shapes"
EXPECTED = json.loads((SHAPES / "expected.json").read_text("utf-8"))


def is_expected(chain, labels, weights, **_):
    if sorted(chain.labels) != labels:
        return False
    weights, order = np.array(weights, float), [chain.labels.index(label) for label in labels]
    weights += np.diag(weights.sum(axis=1) == 0)
    return np.allclose(chain.matrix[np.ix_(order, order)], weights / weights.sum(axis=1)[:, None])


@pytest.mark.parametrize("name", EXPECTED)
def test_a_shape_is_read_asked_about_or_refused_rightly(name):
    expected = EXPECTED[name]
    try:
        chain = read_chain(SHAPES / name)
    except AmbiguousInputError as question:
        assert expected["may_ask"]
        chain = read_chain(SHAPES / name, **question.choices[0])
    except InputError as refusal:
        assert expected.get("may_refuse")
        assert "seem" in str(refusal)
        return
    assert is_expected(chain, **expected)


def ragged(rng, **sizes):
    return [path[: rng.randint(3, len(path))] for path in walks(rng, 25, 12, onward=0.4, **sizes)]


def lines(rng, rows):
    separator = rng.choice(",;\t")
    return "\n".join(separator.join(map(str, row)) for row in rows)


def counted_paths(rng):
    paths, steps = ragged(rng), Counter()
    counts = [rng.randint(5, 90) for _ in paths]
    for path, count in zip(paths, counts, strict=True):
        for step in pairwise(path):
            steps[step] += count
    return lines(rng, ([*path, count] for path, count in zip(paths, counts, strict=True))), dict(steps)


def unscored(rng):
    code = rng.choice(["-1", "-9", "9", "99", "unknown"])
    (path,) = walks(rng, 1, 150, list("01234"))
    path = [code if rng.random() < 0.07 else state for state in path]
    parts = (list(run) for gap, run in groupby(path, code.__eq__) if not gap)
    return rng.choice(["\n".join, json.dumps])(path), steps_in(*parts)


def censored(rng):
    paths, mark = walks(rng, names=NAMES[2]), rng.choice(["censored", "C", "-1", "99"])
    rows = [[c, a, b] for c, path in enumerate(paths) for a, b in pairwise([*path, mark][: 9 - c % 2 * 5])]
    steps = Counter((a, b) for _, a, b in rows if b != mark)
    return text(rng, [["id", "from", "to"], *rows]), dict(steps)


def continuing(rng):
    paths, ends = walks(rng), rng.choice([["lex.Cst", "lex.Xst"], ["stage_i", "stage_j"], ["s1", "s2"]])
    rows = [
        [c, a, b, c % 2, round(rng.random(), 2)] for c, path in enumerate(paths) for a, b in pairwise(path)
    ]
    return text(rng, [["patient", *ends, "smoker", "time"], *rows]), steps_in(*paths)


def fixed_code(rng):
    paths, code = walks(rng, names=["0", "1"]), rng.choice([lambda c: 0, lambda c: c % 2])
    rows = [[c + 70, code(c), state] for c, path in enumerate(paths) for state in path]
    return text(rng, [["student", "skill", "correct"], *rows], mix=False), steps_in(*paths)


def numbered_steps(rng):
    paths, first = ragged(rng, names=NAMES[1]), rng.randint(0, 1)
    rows = [
        [f"g{c % 3}", f"2020-03-{c + 1:02}", *path, *[""] * (12 - len(path))] for c, path in enumerate(paths)
    ]
    return lines(rng, [["arm", "enrolled", *range(first, first + 12)], *rows]), steps_in(*paths)


def strings_beside_names(rng):
    paths, teams = walks(rng, 30, 25, list("WDL")), ["Ash", "Elm", "Oak", "Yew"]
    joint = rng.choice(["", "-", " "])
    rows = [[*rng.sample(teams, 2), joint.join(path)] for path in paths]
    return text(rng, [["home", "guest", "rally"], *rows]), steps_in(*paths)


def starts_first(rng):
    paths, marks = walks(rng, 450, 5), rng.choice([("begin", "end"), ("a", "b")])
    rows = [
        [c, state, mark, 10 * (k + late)]
        for late, mark in enumerate(marks)
        for c, path in enumerate(paths)
        for k, state in enumerate(path)
    ]
    return text(rng, [["case", "activity", "edge", "time"], *rows]), steps_in(*paths)


def survey_weight(rng):
    paths, steps = walks(rng, 60, 4), Counter()
    rows = [[c, rng.choice([0.25, 0.5, 2.25]), "ns"[c % 2], *path] for c, path in enumerate(paths)]
    for row in rows:
        for step in pairwise(row[3:]):
            steps[step] += row[1]
    return text(
        rng, [["id", rng.choice(["wgt", "pweight"]), "area", "y1", "y2", "y3", "y4"], *rows], False
    ), steps


def joined_files(rng):
    paths = walks(rng, 3, 30)
    return "\n".join("\n".join(["state", *path]) for path in paths), steps_in(*paths)


def among_notes(rng):
    content, steps = log(rng, ["t"], lambda c, k: [k])
    note = (
        "We met on day {0}, and the team saw the site.\nThe rain kept us from the north field until noon.\n"
    )
    others = {f"{k}.txt": note.format(k) + "Bring the ladder and the rope next time." for k in range(14)}
    return zipped(others | {"run.cmd": "x <- c(1, 2)\nplot(x, x)\nprint(x, 2)", "z.txt": content}), steps


def ages_among_covariates(rng):
    paths = walks(rng, 40, 6, NAMES[2], 0.3)
    rows = [[c + 0.5, "mf"[c % 2], *path, round(rng.random(), 4)] for c, path in enumerate(paths)]
    return lines(rng, [["house", "sex", *range(15, 21), "income"], *rows]), steps_in(*paths)


def rising_grades(rng):
    paths = [
        list(map(str, accumulate([rng.randint(1, 9), *rng.choices([0, 1], [1, 9], k=3)]))) for _ in range(50)
    ]
    return lines(rng, [["y1", "y2", "y3", "y4"], *paths]), steps_in(*paths)


OFFERED = [counted_paths, unscored, censored, continuing, fixed_code, numbered_steps, strings_beside_names]
OFFERED += [starts_first, survey_weight, joined_files, among_notes, ages_among_covariates, rising_grades]


@pytest.mark.parametrize("make", OFFERED)
def test_the_right_reading_is_given_or_offered(make):
    for seed in range(5):
        content, steps = make(random.Random(seed))
        try:
            chains = [read(content).chain]
        except AmbiguousInputError:
            chains = asked(content)[1]
        assert steps in list(map(steps_of, chains)), content[:500]
        assert make is not among_notes or len(chains) == 1


def entry_times(rng):
    never, day = rng.choice(["", "NA", "Inf"]), rng.choice([str, lambda k: f"2021-03-{k:02}"])
    rows = [
        [c, *(day(k) if rng.random() < 0.8 else never for k in sorted(rng.sample(range(1, 29), 4)))]
        for c in range(50)
    ]
    return lines(
        rng, [["id", *rng.choice([["egg", "larva", "pupa", "adult"], ["t1", "t2", "t3", "t4"]])], *rows]
    )


def flags(rng):
    marks, paths = rng.choice([(0, 1), ("FALSE", "TRUE")]), walks(rng, names=NAMES[1])
    rows = [
        [c, k, *(marks[state == name] for name in NAMES[1])]
        for c, p in enumerate(paths)
        for k, state in enumerate(p)
    ]
    return lines(rng, [["id", "year", *NAMES[1]], *rows])


def stacked(rng):
    return lines(rng, [row for path in ragged(rng) for row in ([len(path)], path)])


def spells(rng):
    form = rng.choice(["{}/{}", "{}:{}", "{}({})", "{1}{0}"])
    paths = [[state for state, _ in groupby(path)] for path in ragged(rng, names=NAMES[0])]
    return "\n".join("-".join(form.format(s, rng.randint(1, 9)) for s in path) for path in paths)


def cross_section(rng):
    rows = [
        [rng.choice("ny"), rng.random(), rng.choice(["red", "green", "blue"]), rng.random()]
        for _ in range(90)
    ]
    return text(rng, [["owner", "width", "colour", "depth"], *rows])


def sorted_groups(rng):
    return text(rng, [["kind", "species"], *([f"x{k}", NAMES[0][k // 20]] for k in range(60))], mix=False)


def one_row_each(rng):
    rows = [[c, 1990 + c // 30, "ny"[c // 7 % 2], *(rng.randint(1, 900) for _ in "abc")] for c in range(90)]
    return text(rng, [["patient", "year", "drug", "rec", "rel", "srv"], *rows])


def measurements(rng):
    rows = [[*(round(rng.uniform(1, 7), 1) for _ in "abcd"), NAMES[0][k // 20]] for k in range(60)]
    return lines(rng, [["sepal", "stalk", "petal", "leaf", "species"], *rows])


def test_a_table_that_crosses_two_things_is_no_chain():
    refused(content := ",blue,green\ndark,5,20\nfair,30,7", "cross two different things")
    assert read(content, kind="counts").chain.labels == ("dark", "fair")
    rows = [f"{hair},{eyes},{k + 2}" for k, (hair, eyes) in enumerate(product(NAMES[0], NAMES[1]))]
    refused("\n".join(["hair,eyes,Freq", *rows]), "cross two different things")


NO_CHAINS = [entry_times, flags, stacked, spells, cross_section, sorted_groups, one_row_each, measurements]


@pytest.mark.parametrize("make", NO_CHAINS)
def test_a_file_that_holds_no_chain_gets_no_question(make):
    for seed in range(5):
        with pytest.raises(InputError, match=r"would do|Keep one line|Write each state") as refusal:
            read(content := make(random.Random(seed)))
        assert not isinstance(refusal.value, AmbiguousInputError), content[:500]


def test_ids_are_no_states():
    refused("\n".join(["id,date", *(f"{k // 6},2024-03-{13 + k % 6}" for k in range(36))]), "name the cases")


def test_waves_need_no_numbers_in_their_headings():
    paths = walks(random.Random(0), 40, 3, NAMES[2], 0.3)
    rows = [[c, "mf"[c % 2], *path] for c, path in enumerate(paths)]
    content = lines(random.Random(0), [["id", "sex", "base", "mid", "late"], *rows])
    assert steps_of(read(content).chain) == steps_in(*paths)


def test_what_the_caller_states_is_not_tested():
    content = sorted_groups(random.Random(0))
    refused(content, "sort the rows into groups")
    assert read(content, columns={"state": "species"}).chain.counts.sum() == 59
    refused(json.dumps(list(range(30))), "recur")
    assert len(read_chain(range(30), kind="sequences")) == 30


@pytest.mark.parametrize("names", [["-1", "0", "1"], ["-2", "-1", "0", "1", "2"], list("0123456789")])
def test_a_scale_holds_no_marks(names):
    (path,) = walks(random.Random(0), 1, 200, names)
    assert steps_of(read("\n".join(path)).chain) == steps_in(path)


def test_a_time_that_may_be_a_duration_does_not_silently_sort_the_rows():
    rng = random.Random(0)
    content, steps = log(rng, ["days"], lambda c, k: [rng.randint(1, 900)])
    assert steps_of(asked(content)[1][0]) == steps


def test_a_state_and_its_code_are_no_rivals():
    paths = walks(random.Random(0), names=NAMES[0])
    rows = [[c, state, NAMES[0].index(state) + 1] for c, path in enumerate(paths) for state in path]
    content = text(random.Random(0), [["id", "rating", "rating_code"], *rows])
    assert steps_of(read(content).chain) == steps_in(*paths)


def test_a_quoted_name_is_no_position():
    content = "id,2019,2020\n1,a,b\n2,b,a\n3,a,a"
    refused(content, "no column '1'", columns={"states": ["1", "2"]})
    assert steps_of(read(content, columns={"states": [1, 2]}).chain) == steps_in("ab", "ba", "aa")
