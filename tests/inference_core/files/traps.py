"""Files of the kinds that are easily misread, made afresh with other names, sizes, orders and separators."""

import json
from collections import Counter
from datetime import date, datetime, timedelta
from itertools import pairwise, product

from tests.inference_core.files.samples import steps_in

NAMES = [["calm", "busy", "away"], ["crop", "wood", "town", "lake"], ["1", "2", "3", "4"], list("ABCDE")]
MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905
DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]


def walks(rng, cases=None, length=None, names=None, onward=0.0):
    """With chance `onward` the next state of the list follows, and otherwise any."""
    names, length = names or rng.choice(NAMES), length or rng.randint(5, 8)
    paths = [[rng.randrange(len(names))] for _ in range(cases or rng.randint(8, 30))]
    for path, _ in product(paths, range(length - 1)):
        path.append((path[-1] + 1) % len(names) if rng.random() < onward else rng.randrange(len(names)))
    return [[names[k] for k in path] for path in paths]


def text(rng, rows, mix=True):
    order = rng.sample(range(len(rows[0])), len(rows[0])) if mix else range(len(rows[0]))
    separator = rng.choice(",;\t")
    return "\n".join(separator.join(str(row[k]) for k in order) for row in rows)


def log(rng, headings, cells, arrange=list, **sizes):
    """`cells(case, step)` stand under `headings`, beside an id and a state."""
    paths = walks(rng, **sizes)
    rows = [[c + 1, state, *cells(c, k)] for c, path in enumerate(paths) for k, state in enumerate(path)]
    header = [rng.choice(["id", "patient", "user_id"]), rng.choice(["state", "status", "stage"]), *headings]
    return text(rng, [header, *arrange(rows)]), steps_in(*paths)


def shuffling(rng):
    return lambda rows: rng.sample(rows, len(rows))


def moment(minutes, start=datetime(2024, 3, 1, 8)):
    return start + timedelta(minutes=minutes)


def panel(rng, headings, before=lambda c: [], after=lambda c: [], weight=None, arrange=list, **sizes):
    paths = arrange(walks(rng, **sizes))
    rows = [[*before(c), *path, *after(c)] for c, path in enumerate(paths)]
    steps = Counter()
    for path, row in zip(paths, rows, strict=True):
        for step in pairwise(path):
            steps[step] += 1 if weight is None else row[weight]
    return text(rng, [headings, *rows] if headings else rows, mix=False), dict(+steps)


def start_and_end(rng):
    paths = walks(rng)
    heading, *words = rng.choice(
        [("lifecycle:transition", "START", "COMPLETE"), ("mark", "in", "out"), ("edge", 1, 0)]
    )
    rows = [
        [f"c{c}", state, word, moment(2_000 * c + 60 * k + 20 * half)]
        for c, path in enumerate(paths)
        for k, state in enumerate(path)
        for half, word in enumerate(words)
    ]
    rows = rng.choice([list, shuffling(rng)])(rows)
    return text(rng, [["case_id", "activity", heading, "timestamp"], *rows]), steps_in(*paths)


def at_risk(rng):
    names = rng.choice(NAMES)
    paths = [[state for state, _ in pairwise([*path, ""]) if state != _] for path in walks(rng, names=names)]
    rows = [
        [c, a, other, 30 * k, 30 * k + 30, int(other == b)]
        for c, path in enumerate(paths)
        for k, (a, b) in enumerate(pairwise([*path, None]))
        for other in names
        if other != a
    ]
    flag = rng.choice(["status", "event", "happened"])
    return text(rng, [["id", "from", "to", "Tstart", "Tstop", flag], *rows], mix=False), steps_in(*paths)


def bars(rng):
    (path,), beats = walks(rng, 1, rng.randint(60, 200), ["I", "IV", "V", "ii"], 0.75), rng.randint(3, 4)
    rows = [[k // beats + 1, k % beats + 1, state] for k, state in enumerate(path)]
    return text(rng, [[rng.choice(["bar", "takt", "mn"]), "beat", "harmony"], *rows], mix=False), steps_in(
        path
    )


def letter_case(rng):
    names = rng.choice([["iii6", "V43", "I64", "III6", "ii65"], ["Abc", "xyz", "ABC", "foo"]])
    (path,) = walks(rng, 1, rng.randint(60, 200), names, 0.8)
    return "\n".join(["chord", *path]), steps_in(path)


def epochs(rng):
    (path,), size = walks(rng, 1, rng.randint(30, 90), NAMES[2]), rng.choice([30, 3_000])
    gap = rng.randint(0, 1)
    return text(
        rng, [[k * size + gap, (k + 1) * size, state] for k, state in enumerate(path)], False
    ), steps_in(path)


def letters(rng):
    paths = [
        path[: rng.randint(4, 20)]
        for path in walks(rng, length=20, names=list(rng.choice(["ABCDEF012", "012345"])))
    ]
    lines = list(map("".join, paths))
    if rng.random() < 0.5:
        lines = ["subject,scanpath", *(f"s{k},{line}" for k, line in enumerate(lines))]
    return "\n".join(lines), steps_in(*paths)


def counter_against_clock(rng):
    def cells(c, k):
        return moment(100 * c + 10 * k - 15 * (c % 3 == 0 and k == 3)), k

    return log(rng, ["timestamp", rng.choice(["hit", "seq_no", "rank"])], cells)


def patterns(rng):
    waves, names = rng.randint(3, 4), rng.choice([["1", "2", "3"], ["0", "1"], ["yes", "no"]])
    headings = rng.choice([[], [f"V{k + 1}" for k in range(waves + 1)]])
    every = [list(each) for each in product(names, repeat=waves)]
    return panel(rng, headings, after=lambda c: [rng.randint(1, 60)], weight=-1, arrange=lambda _: every)


def down_columns(rng):
    paths = walks(rng, rng.choice([2, 4, 8]), rng.randint(80, 150), onward=0.6)
    headings = rng.choice([list("QRPSTUVW"), [f"shop{k}" for k in range(8)]])[: len(paths)]
    return text(rng, [headings, *zip(*paths, strict=True)], mix=False), steps_in(*paths)


def melted(rng):
    paths, waves = walks(rng, length=5), ["first", "second", "third", "fourth", "fifth"]
    rows = [[c + 1, k + 1, waves[k], path[k]] for k in range(5) for c, path in enumerate(paths)]
    headings = ["id", "time", rng.choice(["variable", "phase", "item"]), rng.choice(["value", "answer"])]
    return text(rng, [headings, *rows]), steps_in(*paths)


def newest_year_first(rng):
    paths, years = walks(rng, length=4), rng.choice([range(2020, 2000, -5), range(1999, 1995, -1)])
    rows = [[*path[::-1], rng.choice(["east", "west"]), c] for c, path in enumerate(paths)]
    return text(rng, [[*years, "zone", "plot"], *rows], mix=False), steps_in(*paths)


def settings_above(rng):
    content, steps = log(rng, ["Time", "FPS"], lambda c, k: (k, 25), names=NAMES[0])
    separator = next(mark for mark in ",;\t" if mark in content)
    settings = [
        f"setting {k}{separator}{rng.choice(['on', 3.5])}" + "\n" * (k % 2) for k in range(rng.randint(3, 30))
    ]
    return "\n".join([*settings, content]), steps


def quoted_gaps(rng):
    paths = [
        path[: rng.randint(2, 7)]
        for path in walks(rng, names=["ad", "mail", rng.choice(["NULL", "NA", "n/a"])])
    ]
    return json.dumps(paths), steps_in(*paths)


def r_paths(rng):
    paths = [path[: rng.randint(2, 6)] for path in walks(rng, names=["N", "P", "WK"])]
    lines = [f'"{k + 1}","{"-".join(path)}"' for k, path in enumerate(paths)]
    return "\n".join([f'"","{rng.choice(["Sequence", "path", "x"])}"', *lines]), steps_in(*paths)


def lower_case_slips(rng):
    paths = walks(rng, names=["Home", "Cart", "Item"], onward=0.5)
    rows = [
        [c, state.lower() if rng.random() < 0.3 and c else state]
        for c, path in enumerate(paths)
        for state in path
    ]
    return text(rng, [["id", "page"], *([0, state] for state in ("Home", "Cart", "Item")), *rows]), steps_in(
        ["Home", "Cart", "Item", *paths[0]], *paths[1:]
    )


WAVES = [f"w{k}" for k in range(1, 6)]
TRAPS = {
    **{
        make.__name__: make for make in (start_and_end, at_risk, bars, letter_case, epochs, letters, patterns)
    },
    **{make.__name__: make for make in (counter_against_clock, down_columns, melted, newest_year_first)},
    **{make.__name__: make for make in (settings_above, quoted_gaps, r_paths)},
    "numbered months": lambda rng: log(rng, ["month"], lambda c, k: [(9 + k) % 12 + 1]),
    "weeks": lambda rng: log(rng, ["week"], lambda c, k: [(48 + c % 3 + k) % 52 + 1]),
    "the same hours each day": lambda rng: log(rng, ["time"], lambda c, k: [("08:00", "12:00")[k % 2]]),
    "a clock whose day is not used": lambda rng: log(
        rng, ["dow", "time"], lambda c, k: [DAYS[k // 2], f"{9 + k % 2 * 6}:{rng.randint(10, 59)}"]
    ),
    "names in the last column": lambda rng: panel(rng, [], after=lambda c: [f"x{c}"], names=NAMES[0]),
    "an unused clock": lambda rng: log(
        rng, [rng.choice(["age", "odometer"])], lambda c, k: [40.5 + c + k], reversed
    ),
    "zero weights": lambda rng: panel(
        rng, ["id", *WAVES, "wt"], lambda c: [f"p{c}"], lambda c: [c % 5 * 0.75], weight=-1, length=5
    ),
}
INNOCENT = {
    "lower case slips": lower_case_slips,
    "over New Year": lambda rng: log(rng, ["month"], lambda c, k: [MONTHS[(8 + c % 3 + k) % 12]]),
    "newest month first": lambda rng: log(rng, ["month"], lambda c, k: [MONTHS[(9 + k) % 12]], reversed),
    "shuffled months": lambda rng: log(rng, ["month"], lambda c, k: [MONTHS[k]], shuffling(rng)),
    "over midnight": lambda rng: log(rng, ["time"], lambda c, k: [f"{moment(955 + 2 * k):%H:%M}"]),
    "shuffled clock": lambda rng: log(
        rng, ["time"], lambda c, k: [f"{moment(70 * k):%H:%M}"], shuffling(rng)
    ),
    "weekdays": lambda rng: log(
        rng, ["time"], lambda c, k: [f"{DAYS[(5 + k // 2) % 7][:3]} {9 + k % 2 * 6}:00"]
    ),
    "shuffled weekdays": lambda rng: log(
        rng, ["day", "time"], lambda c, k: [DAYS[k // 2], f"{9 + k % 2 * 6}:00"], shuffling(rng)
    ),
    "short years": lambda rng: log(rng, ["date"], lambda c, k: [f"{date(1966 + k, 3, 25):%m/%d/%y}"]),
    "short years over 2000": lambda rng: log(
        rng, ["date"], lambda c, k: [f"{date(1997 + k, 3, 1):%b-%y}"], shuffling(rng)
    ),
    "days with no year": lambda rng: log(
        rng, ["time"], lambda c, k: [f"{moment(900 * k + c, datetime(2023, 12, 29)):%b %d %H:%M}"]
    ),
    "three waves and a weight": lambda rng: panel(
        rng, ["weight", "V1", "V2", "V3"], lambda c: [1.05 + c % 2 / 10], length=3, names=NAMES[2]
    ),
    "R's names of waves": lambda rng: panel(
        rng, ["X1", "X2", "X3", "X4"], cases=20, length=4, names=NAMES[2]
    ),
    "late rows": lambda rng: log(
        rng, ["timestamp"], lambda c, k: [moment(9 * k)], lambda rows: [rows[1], rows[0], *rows[2:]]
    ),
    "shuffled waves": lambda rng: log(rng, ["wave", "age"], lambda c, k: [k, 20 + c + k], shuffling(rng)),
    "a countdown": lambda rng: log(rng, ["step", "balance"], lambda c, k: [k, 90.5 - k]),
    "all but certain": lambda rng: log(rng, ["t", "score"], lambda c, k: [k, rng.random()], onward=1),
    "morning and evening": lambda rng: log(rng, ["t", "half"], lambda c, k: [k, k % 2]),
    "a sorted panel": lambda rng: panel(rng, list("PQRST"), arrange=sorted, cases=80, length=5),
    "a bare panel": lambda rng: panel(rng, [], cases=40, length=6, onward=0.3),
    "a body's weight": lambda rng: panel(
        rng, ["id", "weight", *WAVES], lambda c: [c, rng.randint(55, 90) + 0.5], length=5
    ),
}
