import pytest

from tests.inference_core.files.samples import TWO, check, read, refused

LINKS = {
    "PyDTMC": "A A 0.9\nA B 0.1\nB A 0.4\nB B 0.6\n",
    "headed": "from,to,count\nA,A,9\nA,B,1\nB,A,4\nB,B,6\n",
    "any column order": "weight;target;source\n0,9;A;A\n0,1;B;A\n0,4;A;B\n0,6;B;B\n",
    "R data frame": '"Var1" "Var2" "Freq"\n"1" "A" "A" 9\n"2" "B" "A" 4\n"3" "A" "B" 1\n"4" "B" "B" 6\n',
    "unknown headings": ",vorher,nachher,Anzahl\n0,A,A,9\n1,A,B,1\n2,B,A,4\n3,B,B,6\n",
    "next state first": "next_state,state,p\nA,A,0.9\nB,A,0.1\nA,B,0.4\nB,B,0.6\n",
    "repeats and a total": "from,to,n\nA,A,4\nA,A,5\nA,B,1\nB,A,4\nB,B,6\nTotal,,20\n",
    "subtotals": "from,to,n\nA,A,9\nA,B,1\nA,Total,10\nB,A,4\nB,B,6\nB,Total,10\n",
    "a grand total": "from,to,n\nA,A,9\nA,B,1\nB,A,4\nB,B,6\nTotal,Total,20\n",
    "totals by two names": "from,to,n\nA,A,9\nA,B,1\nA,All,10\nB,A,4\nB,B,6\nB,All,10\nTotal,All,20\n",
    "years as headings": "2019,2020,n\nA,A,9\nA,B,1\nB,A,4\nB,B,6\n",
    "networkx": "A A {'weight': 9}\nA B {}\nB A {'weight': 4}\nB B {'weight': 6}\n",
    "percent": "A,A,90%\nA,B,10%\nB,A,40%\nB,B,60%\n",
    "arrows": "A -> A: 0.9\nA -> B: 0.1\nB -> A: 0.4\nB -> B: 0.6\n",
    "pairs": "A,A\n" * 9 + "A,B\n" + "B,A\n" * 2 + "B,B\n" * 3,
    "pairs with ids": "id,before,after\n"
    + "".join(
        f"{k},{pair[0]},{pair[1]}\n" for k, pair in enumerate(["AA"] * 9 + ["AB"] + ["BA"] * 2 + ["BB"] * 3)
    ),
}
# Both hold the sequences A A B A and B B A.
STEPS = [[1, 1], [2, 1]]
SEQUENCES = {
    "one a line": "A,A,B,A\nB,B,A\n",
    "spaces": "A A B A\nB B A\n",
    "arrows": "A > A > B > A\nB > B > A\n",
    "one column": "state\nA\nA\nB\nA\n\nB\nB\nA\n",
    "missing": "A\nA\nB\nA\nNA\nB\nB\nA\n",
    "long": "id,state\n1,A\n1,A\n1,B\n1,A\n2,B\n2,B\n2,A\n",
    "long, no header": "p,A\np,A\np,B\np,A\nq,B\nq,B\nq,A\n",
    "long, shuffled": "year,state,person\n2003,A,x\n2001,B,y\n2000,A,x\n2002,B,x\n"
    "2000,B,y\n2001,A,x\n2002,A,y\n",
    "long, times, no header": "x,1,A\nx,2,A\nx,3,B\nx,10,A\ny,1,B\ny,2,B\ny,3,A\n",
    "long, unknown headings": "wer,wann,was\nx,1,A\nx,2,A\nx,3,B\nx,4,A\ny,1,B\ny,2,B\ny,3,A\n",
    "day first": "id,date,status,age\n1,13/02/2020,A,5\n1,01/03/2020,A,6\n"
    "1,02/01/2021,A,7\n1,01/04/2020,B,6\n"
    "2,01/01/2020,B,5\n2,02/01/2020,B,6\n2,03/01/2020,A,8\n",
    "hyphens": "A-A-B-A\nB-B-A\n",
    "pandas series": ",0\n0,A\n1,A\n2,B\n3,B\n4,A\n5,\n6,B\n7,A\n",
    "year and month": "id,year,month,state\n1,2020,11,A\n1,2020,12,A\n1,2021,1,B\n1,2021,2,A\n"
    "2,2020,12,B\n2,2021,1,B\n2,2021,2,A\n",
    "spells": "id,start,end,state\n1,0,3,A\n1,3,5,A\n1,5,9,B\n1,9,11,A\n2,0,3,B\n2,3,5,B\n2,5,6,A\n",
    "wide": "id,t1,t2,t3,t4\n1,A,A,B,A\n2,B,B,A,\n",
    "wide, years reversed": "name,2003,2002,2001,2000\nx,A,B,A,A\ny,NA,A,B,B\n",
    "wide, covariate": "id,sex,wave1,wave2,wave3,wave4\n1,f,A,A,B,A\n2,m,B,B,A,\n",
    "wide, no header": "x,A,A,B,A\ny,B,B,A\n",
    "down the columns": "time,first,second\n0,A,B\n1,A,B\n2,B,A\n3,A,\n",
    "runs down the columns": "run1,run2\nA,B\nA,B\nB,A\nA,\n",
}


@pytest.mark.parametrize("form", LINKS)
def test_links(form):
    assert check(LINKS[form], TWO, "AB").kind == "edges"


def test_a_state_may_have_the_name_of_a_total():
    text = "from,to,n\nAML,AML,3\nAML,CML,1\nCML,AML,2\nCML,ALL,2\nALL,ALL,5\n"
    check(text + "Total,Total,13\n", [[3, 1, 0], [2, 0, 2], [0, 0, 5]], ["AML", "CML", "ALL"])
    assert len(read("from,to\nAML,CML\nCML,AML\nAML,ALL\nCML,ALL\nALL,AML\nALL,CML\n").chain) == 3


def test_a_coded_baseline_beside_numbered_visits_is_asked_about():
    rows = "101,1,2,1,1,3\n102,2,1,1,2,2\n103,1,3,2,3,1\n104,2,1,3,3,2\n"
    refused("id,sex,baseline,visit1,visit2,visit3\n" + rows, "Several sets of columns")
    assert read("id,group,sex,visit1,visit2,visit3\n" + rows).chain.counts.sum() == 4 * 2


@pytest.mark.parametrize("form", SEQUENCES)
@pytest.mark.parametrize("kind", [None, "sequences"])
def test_sequences(form, kind):
    assert check(SEQUENCES[form], STEPS, "AB", note="A: 2, B: 3", kind=kind).kind == "sequences"


@pytest.mark.parametrize(
    "text",
    [
        "0 0 1 0\n1 1 0",
        "0 0 1 1 0 NA 1 0",
        "id,t,state\n1,0,0\n1,1,0\n1,2,1\n1,3,0\n2,0,1\n2,1,1.0\n2,2,0",
        "id,1,2,3,4\n1,0,0,1,0\n2,1,1,0,",
        "x\n0\n0\n1\n1\n0\nNA\n1\n0",
    ],
)
def test_numbered_sequences(text):
    check(text, STEPS)


def test_single_sequences():
    check("AABBAAB", [[2, 2], [1, 1]], "AB")
    check("day,weather\n1,A\n2,A\n3,B\n4,A", [[1, 1], [1, 0]], "AB")
    check("weather\n" + "light rain\nsun\nsun\n" * 3, [[0, 3], [2, 3]], ["light rain", "sun"], note="heading")
    check("Start\nA\nA\nB\nA", [[0, 1, 0], [0, 1, 1], [0, 1, 0]], ["Start", "A", "B"])
    check("EU\nNA\nNA\nEU", [[0, 1], [1, 1]], ["EU", "NA"])


def test_spellings_merge_only_in_words():
    check("Rain\nrain \nSun\nRAIN\nSun", [[1, 2], [1, 0]], ["Rain", "Sun"], note="one state")
    check("Aa AA Aa aa aa", [[0, 1, 1], [1, 0, 0], [0, 0, 1]], ["Aa", "AA", "aa"], note="kept apart")


def test_numbered_and_short_lists():
    check("1 1 9\n1 2 1\n2 1 4\n2 2 6\n1 1 0", TWO, "12")
    check("from,to,weight\n0,1,2\n0,0,6\n1,0,1", [[6, 2], [1, 0]])
    check("# FromNodeId\tToNodeId\n0\t1\n0\t2\n1\t0\n2\t0", [[0, 1, 1], [1, 0, 0], [1, 0, 0]])
    check("A B 1", [[0, 1], [0, 1]], "AB", note="stay where they are")
    check("A B 2\nB A 1", [[0, 1], [1, 0]], "AB")
    check("A,B,2\nA,C,6\nB,C,1", [[0, 1, 3], [0, 0, 1], [0, 0, 1]], "ABC")
    check("NA,#x,1\n#x,NA,3\n#x,#x,1", [[0, 1], [3, 1]], ["NA", "#x"])
    check("0,1\n1,2\n2,0", [[0, 1, 0], [0, 0, 1], [1, 0, 0]], kind="edges")
    check("A,A,9\nB,A,1\nA,B,4\nB,B,6", TWO, "AB", orientation="columns")


def test_uneven_dates_are_noted():
    def notes(last):
        text = f"id,date,state\n1,2020-01-31,A\n1,2020-02-29,B\n1,{last},A"
        return " ".join(read(text).chain.notes)

    assert "uneven" in notes("2020-12-31")
    assert "uneven" not in notes("2020-03-31")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A,B,1\nB,A,x\nA,A,2", "Line 2, column 3 holds 'x'"),
        ("A,B,x\nB,A,1\nA,A,2", "Line 1, column 3 holds 'x'"),
        ("A,B,1\nB,A\nA,A,2", "Line 2 has no weight"),
        ("from,to,n\nA,B,1\n,A,2", "Line 3, column 1 is empty"),
        ("from,to,n\nA,B,-1\nB,A,2", "Line 2, column 3 is negative"),
        ("from,to,probability\nA,B,0.5\nA,A,0.4\nB,A,1", "links from 'A' sum to 0.9"),
        ("from,to,x,y\nA,B,1,2\nB,A,2,5", "could hold the weights"),
        ("id,time,mood,place\n1,1,a,x\n1,2,a,y\n1,3,b,x\n1,4,b,y", "could hold the states"),
        ("id,date,state\n1,02/03/2020,A\n1,01/04/2020,B\n1,03/01/2020,A", "day or the month first"),
        ("1,1,0\n1,2,1\n1,3,1\n1,4,0\n2,1,0\n2,2,0\n2,3,1\n2,4,1", "links .* or observations"),
        ("0.1\n0.25\n0.1\n0.25", "'0.1' does not look like a state"),
    ],
)
def test_refusals_name_the_place(text, message):
    refused(text, message)
