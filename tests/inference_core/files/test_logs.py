"""Logs, panels and paths as people keep them: each gives the right chain, or a question that leads to it."""

import json
import pickle
import random
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from inference_core import InputError, read_chain
from inference_core.files.errors import AmbiguousInputError, ReadingError
from inference_core.files.formats import delimited
from tests.inference_core.files.samples import asked, read, refused, steps_in, steps_of

MISREAD = Path(__file__).parent / "misread"
EXPECTED = json.loads((MISREAD / "expected.json").read_text("utf-8"))
CASES = ["ABBCA", "BCCAB", "CABAC"]
STEPS = steps_in(*CASES)


def log(header, row, order=list):
    """CASES, one row for each observation, made by `row(case, step, state)`."""
    rows = [row(c, k, state) for c, states in enumerate(CASES) for k, state in enumerate(states)]
    return "\n".join([header, *order(rows)]).strip()


def shuffled(rows):
    return random.Random(0).sample(rows, len(rows))


@pytest.mark.parametrize("name", EXPECTED)
def test_files_that_are_easily_misread(name):
    labels, weights = EXPECTED[name]["labels"], np.array(EXPECTED[name]["weights"], float)
    try:
        chain = read_chain(MISREAD / name)
    except AmbiguousInputError as question:
        assert EXPECTED[name]["may_ask"]
        chain = read_chain(MISREAD / name, **question.choices[0])
    weights += np.diag(weights.sum(axis=1) == 0)
    order = [chain.labels.index(label) for label in labels]
    assert len(chain) == len(labels)
    np.testing.assert_allclose(chain.matrix[np.ix_(order, order)], weights / weights.sum(axis=1)[:, None])


CLEAR = {
    "GA4": log(
        "event_date,event_timestamp,event_name,user_pseudo_id,page_location,device.category",
        lambda c, k, s: f"20240105,{1704412800000000 + 7 * k + c},{s},{c}.77,/p{k % 2},d{k % 3}",
        shuffled,
    ),
    "Disco": log(
        "Case ID,Activity,Resource,Start Timestamp,Complete Timestamp,Variant,Variant index",
        lambda c, k, s: (
            f"{c},{s},r{k % 2},2011/01/0{k + 1} 09:00:00.000,2011/01/0{k + 1} 10:00:00.000,V {c},{c}"
        ),
        shuffled,
    ),
    "a state of the union": log("user_id,timestamp,event_name,state", lambda c, k, s: f"{c},{k},{s},S{c}"),
    "date and clock": log(
        "id,time,date,state", lambda c, k, s: f"{c},{9 + k % 3}:05,2020-01-0{1 + k // 3},{s}", shuffled
    ),
    "a date of birth": log(
        "id,born,visit_date,stage", lambda c, k, s: f"{c},1950-01-0{c + 1},2020-0{k + 1}-01,{s}", shuffled
    ),
    "countries": log("country,year,regime,gdp", lambda c, k, s: f"C{c},{2000 + k},{s},{k}.5", shuffled),
    "unknown id": log("ref,timestamp,status", lambda c, k, s: f"R{c},2020-01-0{k + 1} 0{c}:00,{s}"),
    "duration": log("session,page,time_on_page", lambda c, k, s: f"{c},{s},{k * 7 % 5}"),
    "newest first, with ties": log(
        "id,date,state", lambda c, k, s: f"{c},2020-01-0{1 + k // 2},{s}", reversed
    ),
    "JSON in a cell": log("id,t,event,details", lambda c, k, s: f'{c},{k},{s},"{{""n"": {c}{k}}}"'),
    "remarks over two lines": log(
        "id,t,state,remark", lambda c, k, s: f'{c},{k},{s},"{c}, {k}\n# said ""so"""'
    ),
    "campaigns": log(
        "user_id,timestamp,event_name,source,destination", lambda c, k, s: f"{c},{k},{s},ad,w{k % 2}"
    ),
    "no headings": log("", lambda c, k, s: f"u{c},2020-01-0{k + 1} 10:00,{s}", shuffled),
    "lagged": log("id,state,prev_state", lambda c, k, s: f"{c},{s},{CASES[c][k - 1] if k else 'NA'}"),
    "years after covariates": "id,sex,2001,2002,2003,2004,2005\n"
    + "".join(f"{c},f,{','.join(s)}\n" for c, s in enumerate(CASES)),
    "months over New Year": "name,Nov,Dec,Jan,Feb,Mar\n"
    + "".join(f"n{c},{','.join(s)}\n" for c, s in enumerate(CASES)),
    "years over 2000": "id,y98,y99,y00,y01,y02\n"
    + "".join(f"{c},{','.join(s)}\n" for c, s in enumerate(CASES)),
    "tight arrows": "\n".join(">".join(states) for states in CASES),
    "hyphens with ids": "id,sequence\n" + "".join(f"{c},{'-'.join(s)}\n" for c, s in enumerate(CASES)),
    "quoted paths": "journey,revenue\n" + "".join(f'"{", ".join(s)}",{c}5\n' for c, s in enumerate(CASES)),
    "Python lists": "user_id,path\n" + "".join(f'{c},"{list(s)}"\n' for c, s in enumerate(CASES)),
    "SQL arrays": "user_id,path\n" + "".join(f'{c},"{{{",".join(s)}}}"\n' for c, s in enumerate(CASES)),
    "spells": 'id,sequence\n0,"(A,1)-(B,2)-(C,1)-(A,1)"\n1,"(B,1)-(C,2)-(A,1)-(B,1)"\n'
    '2,"(C,1)-(A,1)-(B,1)-(A,1)-(C,1)"',
    "SPSS's gaps": "id,t1,t2,t3,t4,t5,t6\n"
    + "".join(f"{c},{','.join(s)},#NULL!\n" for c, s in enumerate(CASES)),
    "French clock": log("id,timestamp,state", lambda c, k, s: f"{c},2020-01-20 {9 + k}h05,{s}", shuffled),
    "FASTA": "".join(f">r{c} made up\n{s[:3]}\n{s[3:].lower()}\n" for c, s in enumerate(CASES)),
}
DOUBTFUL = {
    "two columns of words": log("id,time,mood,place", lambda c, k, s: f"{c},{k},{s},p{k % 2}"),
    "users or sessions": log("user_id,session_id,event", lambda c, k, s: f"{c // 2},{c},{s}"),
    "interleaved": log("who,timestamp,state", lambda c, k, s: f"w{c},2020-01-01 1{k}:0{c},{s}", shuffled),
    "days that may be durations": log("id,days,state", lambda c, k, s: f"{c},{k * 7 % 5},{s}"),
    "an unnamed counter": log("id,pos,state", lambda c, k, s: f"{c},{k},{s}", shuffled),
    "day or month": log("id,date,state", lambda c, k, s: f"{c},0{5 - k}/0{k + 1}/2020,{s}", shuffled),
    "year first": log("id,date,state", lambda c, k, s: f"{c},{19 + k}-01-0{5 - k},{s}", shuffled),
    "foreign months": log("id,date,state", lambda c, k, s: f"{c},{k + 1} févr. 2020,{s}"),
    "orders or their clerks": log(
        "order_id,user,timestamp,status", lambda c, k, s: f"{c},u{k % 2},2020-01-0{k + 1} 0{c}:00,{s}"
    ),
    "a state of residence": log("id,year,state,job_status", lambda c, k, s: f"{c},{2000 + k},S{k % 2},{s}"),
    "ties broken by a counter": log("id,date,seq,state", lambda c, k, s: f"{c},2020-01-20,{k},{s}", shuffled),
    "a body's weight": log(
        "id,from,to,weight", lambda c, k, s: f"{c},{CASES[c][k - 1] if k else 'A'},{s},7{k}"
    ),
}


@pytest.mark.parametrize("form", CLEAR)
def test_clear_layouts_are_read(form):
    assert steps_of(read(CLEAR[form]).chain) == STEPS


@pytest.mark.parametrize("form", DOUBTFUL)
def test_doubtful_layouts_are_asked_about(form):
    question, chains = asked(DOUBTFUL[form])
    expected = steps_in(*("A" + states for states in CASES)) if "weight" in form else STEPS
    assert expected in map(steps_of, chains)
    assert len(set(question.descriptions)) == len(chains)
    assert json.loads(json.dumps(question.choices)) == question.choices
    assert pickle.loads(pickle.dumps(question)).preview == question.preview
    assert question.preview.row_count == 15


DATES = [
    *(
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%S.%fZ",
        "%Y-%m-%d %H:%M:%S UTC",
        "%Y/%m/%d %H:%M",
        "%d/%m/%Y %H:%M",
    ),
    *("%m/%d/%Y %I:%M:%S %p", "%d.%m.%y %H:%M", "%y-%m-%d %H:%M", "%d-%b-%Y %H:%M", "%a %b %d %H:%M:%S %Y"),
    *(
        "%d/%b/%Y:%H:%M:%S +0100",
        "%A %d %B %Y %I:%M %p",
        "%Y%m%d%H%M",
        "%d%b%Y:%H:%M:%S",
        "%d%m%Y",
        "%m/%d/%y",
    ),
]
EXTRAS = {
    **dict.fromkeys(
        ("platform", "colour", "category", "status", "name", "source"), lambda rng: rng.choice("xyz") * 2
    ),
    **dict.fromkeys(
        ("age", "x1", "x2", "count", "weight", "item_id", "hour", "days"), lambda rng: rng.randint(1, 9)
    ),
    **dict.fromkeys(("duration", "amount", "time_spent", "z"), lambda rng: round(rng.uniform(0, 50), 2)),
    "note": lambda rng: rng.choice(["", "", '"late, again"']),
    "expires": lambda rng: f"2030-01-{rng.randint(10, 28)}",
}


def random_log(rng):
    cases = [
        rng.choices(["open", "work", "wait", "done"], k=rng.randint(4, 9)) for _ in range(rng.randint(3, 7))
    ]
    names = [("id", "user_id", "Case ID", "who"), ("time", "timestamp", "date", "created_at", "when")]
    names += [("state", "activity", "event", "stage", "what")]
    extras = rng.sample(list(EXTRAS), rng.randint(0, 4))
    spelling, rows = rng.choice(DATES), []
    for case, states in enumerate(cases):
        moment = datetime(2019, 12, 1)
        for state in states:
            moment += timedelta(days=rng.randint(1, 40), minutes=rng.randint(0, 600))
            rows.append(
                [f"c{case}", moment.strftime(spelling), state, *(EXTRAS[name](rng) for name in extras)]
            )
    rows = rng.choice([rows, rows[::-1], rng.sample(rows, len(rows))])
    order = rng.sample(range(3 + len(extras)), 3 + len(extras))
    lines = [[*map(rng.choice, names), *extras], *rows]
    return "\n".join(",".join(str(line[k]) for k in order) for line in lines), steps_in(*cases)


@pytest.mark.slow
def test_any_log_gives_the_right_chain_or_a_question():
    read_outright = 0
    for seed in (*range(80), 224, 358, 799):
        text, steps = random_log(random.Random(seed))
        try:
            assert steps_of(read(text).chain) == steps, text
            read_outright += 1
        except AmbiguousInputError as question:
            assert read(text, **question.choices[0]).chain.counts.sum() > 0
    assert read_outright > 30


@pytest.mark.parametrize("spelling", DATES)
def test_dates_order_the_rows(spelling):
    def row(case, step, state):
        return (
            f"{case},{datetime(2019, 11, 13, 11) + timedelta(days=31 * step, hours=step):{spelling}},{state}"
        )

    order = {"%d.": "dmy", "%y-": "ymd", "%m/": "mdy"}.get(spelling[:3])
    assert steps_of(read(log("id,date,state", row, shuffled), date_order=order).chain) == STEPS


@pytest.mark.parametrize("delimiter", [",", "\t", " "])
def test_long_tables_are_read_as_short_ones(delimiter, monkeypatch):
    rng = random.Random(1)
    rows = [(f"u{k % 50}", k, rng.choice(["a", '"b"', "c", "NA"]), rng.random()) for k in range(2_500)]
    lines = [delimiter.join(map(str, row)) for row in [("id", "t", "state", "amount"), *rows]]
    text = "\n".join([*lines[:2_400], "# a remark", "", *lines[2_400:]])
    links = {"columns": {"from": "id", "to": "state", "weight": "amount"}}
    short = read(text).chain, read(text, **links).chain
    monkeypatch.setattr(delimited, "MANY_CELLS", 0)
    shares = []
    assert (read(text, progress=shares.append).chain, read(text, **links).chain) == short
    assert shares == sorted(shares) and len(shares) > 3 and shares[-1] == 1
    refused(text + f"\n{delimiter.join('u1a2b')}", "Line 2504 has more cells")


def test_a_stray_separator_is_named():
    refused(
        log("id,t,state", lambda c, k, s: f"{c},{k},{s}" + ", again" * (c + k == 6)), "Line 16 has more cells"
    )


def test_stated_roles():
    text = DOUBTFUL["two columns of words"]
    reading = read(text, columns={"state": "Mood"})
    assert steps_of(reading.chain) == STEPS
    assert reading.summary == "3 cases, 3 states, 12 steps; the first: A → B → B → C → …"
    assert reading.preview.columns == {"id": 0, "time": 1, "state": 2}
    assert (reading.preview.headings, reading.preview.rows[1]) == (
        ("id", "time", "mood", "place"),
        ("0", "1", "B", "p1"),
    )
    assert steps_of(read(text, columns={"state": 2, "id": None, "time": None}).chain) == steps_in(
        "".join(CASES)
    )
    paths = "path;won;lost\na > b > a;2;3\nb > a;0;1\n"
    assert steps_of(read(paths, columns={"path": 0, "weight": ["won", "lost"]}).chain) == {
        ("a", "b"): 5,
        ("b", "a"): 6,
    }
    assert steps_of(
        read("a,b,n\nx,y,5\nx,y,4\n", columns={"from": "b", "to": "a", "weight": None}).chain
    ) == {("y", "x"): 2}
    for columns, message in [
        ({"state": "mud"}, "no column 'mud'.*'mood'"),
        ({"state": 9}, "no column '9'"),
        ({"sate": 2}, "no role 'sate'"),
        ({"from": 2}, "one each as from and to"),
        ({"state": 2, "id": 2}, "two roles"),
    ]:
        with pytest.raises(ReadingError, match=message) as raised:
            read(text, columns=columns)
        assert raised.value.preview.headings[2] == "mood"


def test_the_evidence_is_kept():
    chain = read("id,t1,t2,t3,t4\n1,1,-1,2,1\n2,-1,2,2,\n", missing=-1).chain
    assert chain.labels == ("1", "2")
    assert chain.counts.tolist() == [[0, 0], [1, 1]]
    assert (chain.sequences.states.tolist(), chain.sequences.bounds.tolist()) == (
        [0, -1, 1, 0, 1, 1],
        [0, 4, 6],
    )
    assert read("a\nNA\na\nb\na\nNA", missing=[]).chain.labels == ("a", "NA", "b")
    assert read("9,1\n4,6").chain.counts.tolist() == [[9, 1], [4, 6]]
    for text in ("0.9,0.1\n0.4,0.6", "90,10\n40,60", "-1,1\n2,-2", "1.5,3\n2,7.25", "a b\nb c\nc a\na c"):
        assert read(text).chain.counts is None


def test_null_ends_a_path_but_is_a_gap_within_a_panel():
    assert read("go,ad,null\ngo,ad,ad,buy\ngo,null").chain.labels == ("go", "ad", "null", "buy")
    assert read("a,null,b,a\nb,a,a\na,b,null,null").chain.labels == ("a", "b")


def test_measurements_are_never_states():
    rows = [
        f"2020-01-{day + 1:02},{day % 7}.5,{40 + day % 9},{['dry', 'wet'][day % 3 > 0]}" for day in range(28)
    ]
    text = "\n".join(["date,temp,humidity,weather", *rows])
    assert read(text, kind="sequences").chain.labels == ("dry", "wet")
    with pytest.raises(InputError, match="no column holds states"):
        read("\n".join(line.rpartition(",")[0] for line in text.split("\n")), kind="sequences")


@pytest.mark.parametrize("headings", ["baseline,month3,month6,month9,month12", "Jan,Feb,Mär,Apr,Mai"])
def test_a_wave_whose_heading_breaks_the_series_is_not_dropped(headings):
    _, chains = asked(f"id,{headings}\n" + "".join(f"{c},{','.join(s)}\n" for c, s in enumerate(CASES)))
    assert steps_of(chains[0]) == STEPS


@pytest.mark.parametrize("heading", ["lanes", "flight_number"])
def test_a_spare_number_beside_links_is_not_silently_their_weight(heading):
    _, chains = asked(f"from,to,{heading}\nA,B,3\nA,C,1\nB,A,2\nC,A,2\n")
    assert [chain.matrix[0, 1] for chain in chains] == [0.5, 0.75]


def test_minus_one_stays_a_state_but_the_notes_name_the_option():
    assert "set missing" in " ".join(read("id,t,state\n1,1,0\n1,2,-1\n1,3,1\n1,4,0\n").chain.notes)


@pytest.mark.parametrize(
    "links",
    [
        'a -> b [label="p=0.75"]; a -> a [xlabel=0.25]; b -> a',
        "b -> a [dir=back, label=3]; a -> a [label=1]; b -> a",
        'a -> b [label=3, pos="1,2 \\\n3,4"]; a -> a [label=1]; b -> a',
    ],
)
def test_dot_as_graphviz_takes_it(links):
    chain = read(f"digraph {{ {links} }}").chain
    assert chain.matrix[chain.labels.index("a"), chain.labels.index("b")] == 0.75


@pytest.mark.parametrize("heading", ["passenger_count", "WordCount", "number of items"])
def test_a_count_of_something_else_is_not_taken_for_a_weight_unasked(heading):
    moves = "A,B,1\nA,B,4\nA,C,2\nB,A,1\nC,A,3\n"
    with pytest.raises(AmbiguousInputError) as raised:
        read(f"from,to,{heading}\n{moves}")
    once, weighted = (read(f"from,to,{heading}\n{moves}", **choice).chain for choice in raised.value.choices)
    assert (once.counts[0].tolist(), weighted.counts[0].tolist()) == ([0, 2, 1], [0, 5, 2])
    for plain in ("count", "transition_count", "number of trips", "userCount"):
        assert read(f"from,to,{plain}\n{moves}").chain == weighted


@pytest.mark.parametrize("first_stage", ["Lead", ""])
def test_a_deals_chance_is_not_taken_for_a_weight_unasked(first_stage):
    rows = [(first_stage, "Lead", 10), ("Lead", "Won", 100), ("Lead", "Lost", 0), ("Lead", "Lost", 0)]
    text = "Opportunity,From Stage,To Stage,Probability (%),Last Modified\n" + "".join(
        f"Deal {k},{old},{new},{chance},2025-04-1{k}\n" for k, (old, new, chance) in enumerate(rows)
    )
    with pytest.raises(AmbiguousInputError) as raised:
        read(text)
    chain = read(text, **raised.value.choices[0]).chain
    leaving = dict(zip(chain.labels, chain.counts[chain.labels.index("Lead")], strict=True))
    assert leaving == {"Lead": bool(first_stage), "Won": 1, "Lost": 2}


def test_a_time_step_that_has_no_effect_is_noted():
    notes = [" ".join(read_chain(list("abcabca"), time_step=step).notes) for step in (1, 10)]
    assert ["time step was not used" in each for each in notes] == [False, True]


@pytest.mark.parametrize(
    ("times", "assumed"),
    [
        (["23:59", "00:01", "00:02"], "the clock but not the day"),
        (["Sun", "Mon", "Tue"], "the weekday but not the week"),
        (["Dec", "Jan", "Feb"], "the month but not the year"),
        (["15/01/68", "15/01/69", "15/01/70"], "from 1968 to 1970"),
        (["201912", "202001", "202002"], "a year and a month"),
    ],
)
def test_the_notes_say_what_was_assumed_of_the_times(times, assumed):
    chain = read("time,state\n" + "".join(map("{},{}\n".format, times, "abc"))).chain
    assert steps_of(chain) == steps_in("abc")
    assert assumed in " ".join(chain.notes)


def test_a_short_log_with_a_gap_is_no_matrix():
    assert steps_of(read("id,wave,status\n1,3,x\n1,1,y\n1,2,y\n2,1,\n2,2,x\n2,3,y").chain) == steps_in(
        "yyx", "xy"
    )
