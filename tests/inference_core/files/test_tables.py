import numpy as np
import pytest

from inference_core import InputError
from tests.inference_core.files.samples import THREE, TWO, check, read, refused

NAMED = {
    "pandas": ",A,B\nA,0.9,0.1\nB,0.4,0.6\n",
    "R write.csv": '"","A","B"\n"A",0.9,0.1\n"B",0.4,0.6\n',
    "R write.table": '"A" "B"\n"A" 0.9 0.1\n"B" 0.4 0.6\n',
    "R write.csv2": '"";"A";"B"\n"A";0,9;0,1\n"B";0,4;0,6\n',
    "R row numbers": '"","A","B"\n"1",0.9,0.1\n"2",0.4,0.6\n',
    "R row numbers, short header": '"A" "B"\n"1" 0.9 0.1\n"2" 0.4 0.6\n',
    "R table": "    to\nfrom  A  B\n   A 90 10\n   B  4  6\n",
    "short header, trailing separator": "A,B,\nA,0.9,0.1,\nB,0.4,0.6,\n",
    "PyDTMC": "A,B\n0.9,0.1\n0.4,0.6\n",
    "row names only": "A,0.9,0.1\nB,0.4,0.6\n",
    "row names only, counts": "A,9,1\nB,4,6\n",
    "header only, counts": "A,B\n9,1\n4,6\n",
    "names on the right": "B,A,from\n0.1,0.9,A\n0.6,0.4,B\n",
    "names on the right, unheaded": "B,A,\n1,9,A\n6,4,B\n",
    "index, and names on the right": ",B,A,from state\n0,0.1,0.9,A\n1,0.6,0.4,B\n",
    "remarks that are states": "A,B,likeliest\n0.9,0.1,A\n0.4,0.6,B\n",
    "index and names": ",state,A,B\n0,A,0.9,0.1\n1,B,0.4,0.6\n",
    "printed crosstab": "to    A  B\nfrom\nA     9  1\nB     4  6\n",
    "crosstab margins": "from,A,B,All\nA,9,1,10\nB,4,6,10\nAll,13,7,20\n",
    "totals first": "from,Total,A,B\nTotal,20,13,7\nA,10,9,1\nB,10,4,6\n",
    "totals first and last": "from,Total,A,B\nA,10,9,1\nB,10,4,6\nTotal,20,13,7\n",
    "normalised margins": "from,A,B\nA,0.9,0.1\nB,0.4,0.6\nAll,0.65,0.35\n",
    "totals in another language": ",A,B,Yhteensä\nA,9,1,10\nB,4,6,10\nYhteensä,13,7,20\n",
    "unnamed totals": ",A,B,\nA,9,1,10\nB,4,6,10\n,13,7,20\n",
    "total column": "A,B,Total\n0.9,0.1,1\n0.4,0.6,1\n",
    "percent totals": ",A,B,Total\nA,90%,10%,100%\nB,40%,60%,100%\n",
    "sample sizes": ",A,B,n\nA,0.9,0.1,120\nB,0.4,0.6,45\n",
    "sample sizes first": ",N,A,B\nA,120,90,10\nB,45,40,60\n",
    "remarks column": ",A,B,Remark\nA,0.9,0.1,fine\nB,0.4,0.6,\n",
    "title and source": "Table 1: moves, 2020\n\n,A,B\nA,0.9,0.1\nB,0.4,0.6\n\nSource: own survey\n",
    "spaced title": "Transitions seen in the year 2020\nA B\nA 0.9 0.1\nB 0.4 0.6\n",
    "merged headings": ",,To,\n,,A,B\nFrom,A,0.9,0.1\n,B,0.4,0.6\n",
    "offset": ",,,\n,Title,,\n,,A,B\n,A,0.9,0.1\n,B,0.4,0.6\n",
    "comments": "# it's a \"test\n,A,B\nA,0.9,0.1\n# more\n\nB,0.4,0.6\n",
    "savetxt header": "# A B\n9.0e-01 1.0e-01\n4.0e-01 6.0e-01\n",
    "sep line": "sep=;\n;A;B\nA;0,9;0,1\nB;0,4;0,6\n",
    "quoted decimal commas": ',A,B\nA,"0,9","0,1"\nB,"0,4","0,6"\n',
    "markdown": "| | A | B |\n|---|:-:|--:|\n| **A** | 0.9 | 0.1 |\n| **B** | 0.4 | 0.6 |\n",
    "latex": "\\begin{tabular}{lll}\n & A & B \\\\\n\\hline\n"
    "A & 0.9 & 0.1 \\\\\nB & 0.4 & 0.6\n\\end{tabular}",
    "pasted": "\tA\tB\r\nA\t90 %\t10 %\r\nB\t40 %\t60 %\r\n",
    "fractions": ",A,B\nA,9/10,1/10\nB,⅖,3/5\n",
    "thousands": ',A,B\nA,"9,000","1,000"\nB,400,600\n',
    "thousands, points": ";A;B\nA;9.000;1.000\nB;400;600\n",
    "thousands, spaces": ";A;B\nA;9\u202f000;1 000\nB;400;600\n",
    "other order and case": ", b ,a\nA,0.1,0.9\nB,0.6,0.4\n",
    "columns as origins": ",A,B\nA,0.9,0.4\nB,0.1,0.6\n",
    "corner says columns": "to\\from,A,B\nA,9,2\nB,1,3\n",
    "joint probabilities": ",A,B\nA,0.45,0.05\nB,0.2,0.3\n",
    "units": ",A,B\n,(%),(%)\nA,90,10\nB,40,60\n",
    "decorated names": ",B_next,A_next\nA,1,9\nB,6,4\n",
    "stale totals": ",A,B,Total\nA,9,1,11\nB,4,6,10\nTotal,13,8,21\n",
    "old Mac": ",A,B\rA,0.9,0.1\rB,0.4,0.6",
}
UNNAMED = {
    "plain": "0.9,0.1\n0.4,0.6",
    "spaces and decimal commas": "0,9 0,1\n0,4 0,6",
    "semicolons": "0,9;0,1\n0,4;0,6",
    "numbered header": "0,1\n0.9,0.1\n0.4,0.6",
    "numbered rows": "0,0.9,0.1\n1,0.4,0.6",
    "numbered both ways": ",0,1\n0,9,1\n1,4,6",
    "numbered corner": "0,0,1\n0,0.9,0.1\n1,0.4,0.6",
    "counts": "9 1\n4 6",
    "totals": "9 1 10\n4 6 10\n13 7 20",
    "prose comment": "# transition matrix\n0.9 0.1\n0.4 0.6",
    "python": "P = [[0.9, 0.1],  # first\n     [.4, 3/5],]",
    "numpy": "np.array([[0.9, 0.1],\n       [0.4, 0.6]])",
    "printed numpy": "[[0.9 0.1]\n [0.4 0.6]]",
    "matlab": "P = [0.9 0.1; 0.4 0.6];",
    "matlab lines": "P = [0.9, 0.1\n     0.4, 0.6]",
    "matlab console": "P =\n\n    0.9000    0.1000\n    0.4000    0.6000\n",
    "bare matlab": "0.9 0.1; 0.4 0.6",
    "mathematica": "{{0.9, 0.1}, {0.4, 0.6}}",
    "fortran": "9.0D-01 1.0D-01\n4.0D-01 6.0D-01",
    "size first": "2\n9 1\n4 6",
    "fenced": "```csv\n0.9,0.1\n0.4,0.6\n```",
}


@pytest.mark.parametrize("form", NAMED)
def test_named_tables(form):
    check(NAMED[form], TWO, "AB")


@pytest.mark.parametrize("form", UNNAMED)
def test_unnamed_tables(form):
    check(UNNAMED[form], TWO)


@pytest.mark.parametrize(
    "names",
    [
        ("007", "7"),
        ("2020", "2021"),
        ("0.5", "1.5"),
        ("NA", "null"),
        ("a", "A"),
        ("2020-01-01", "2020-02-01"),
        ("from", "to"),
        ("#x", "#y"),
        ("A", "Total"),
        ("BB+", "BB-"),
        ("+", "-"),
        ("0-10%", "10-20%"),
        ("A|B", "C;D"),
        ("light rain", "prior"),
        ("(none)", "(all)"),
    ],
)
@pytest.mark.parametrize("corner", ["", "state"])
def test_awkward_names(names, corner):
    a, b = names
    check(f"{corner},{b},{a}\n{a},0.1,0.9\n{b},0.6,0.4\n", TWO, names)


@pytest.mark.parametrize("names", [("source", "sink"), ("start", "end"), ("day", "night"), ("low", "value")])
def test_states_named_like_headings(names):
    check(",".join(names) + "\n0.9,0.1\n0.4,0.6", TWO, names)


def test_names_mangled_or_aligned():
    check("     [,1] [,2]\n[1,]  0.9  0.1\n[2,]  0.4  0.6", TWO, "12")
    check('"","X2","X1"\n"1",0.1,0.9\n"2",0.6,0.4', TWO, "12")
    check(",dry.day,wet.day\nwet day,0.1,0.9\ndry day,0.6,0.4", TWO, ["wet day", "dry day"])
    check("         wet day  dry day\nwet day  0.9  0.1\ndry day  0.4  0.6", TWO, ["wet day", "dry day"])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(encoding):
    check(";Été;Größe\nÉté;0,9;0,1\nGröße;0,4;0,6".encode(encoding), TWO, ["Été", "Größe"])


def test_cyrillic_code_page():
    text = ";Солнечно;Дождливо\nСолнечно;0,9;0,1\nДождливо;0,4;0,6"
    check(text.encode("cp1251"), TWO, ["Солнечно", "Дождливо"], note="cp1251")


def test_missing_and_empty_rows_absorb():
    counts = [[7, 2, 1], [1, 6, 3], [0, 0, 1]]
    top = ",A,B,D\nA,0.7,0.2,0.1\nB,0.1,0.6,0.3\n"
    for last in ("", "D,0,0,0", "D,,,", "D,-,-,1", "D,NaN,NaN,NaN"):
        check(top + last, counts, "ABD")
    check(top, counts, "ABD", note="stay where they are: 'D'")
    check(",A,B,D\nA,7,2,1\nB,1,6,3", counts, "ABD")


def test_three_states_are_not_mistaken_for_links():
    check("0,1,0\n0,0,1\n1,0,0", [[0, 1, 0], [0, 0, 1], [1, 0, 0]], note="rows were taken as origins")
    check("5,1,2\n1,7,3\n2,3,9", [[5, 1, 2], [1, 7, 3], [2, 3, 9]], note='set kind to "edges"')
    check("0,1,2\n" + "\n".join(",".join(map(str, row)) for row in THREE), THREE)
    check("0 1 0.5\n0 0 0.5\n1 0 1", [[1, 1], [1, 0]])


def test_coincidences_do_not_change_the_layout():
    check(",A,B,C\nA,1,1,2\nB,2,3,5\nC,3,4,7", [[1, 1, 2], [2, 3, 5], [3, 4, 7]], "ABC")
    check("1 1 2\n2 3 5\n3 4 7", [[1, 1, 2], [2, 3, 5], [3, 4, 7]], kind="counts")
    check(",2,3\n2,,5\n3,5,", [[0, 2, 3], [2, 0, 5], [3, 5, 0]])
    check("Start,Mid,End\n0,5,1\n0,3,4\n0,0,1", [[0, 5, 1], [0, 3, 4], [0, 0, 1]], ["Start", "Mid", "End"])
    check("age 1,900,100\nage 2,400,600", TWO, ["age 1", "age 2"])
    check("10,20\n0,1\n1,0", [[0, 1], [1, 0]], ["10", "20"])
    check("10,20\n9,1\n4,6", TWO, ["10", "20"], kind="counts")


def test_links_of_a_tree_are_not_transposed():
    check(",A,B,C\nA,0,1,1\nB,0,0,0\nC,0,0,0", [[0, 1, 1], [0, 1, 0], [0, 0, 1]], "ABC")


def test_rounding_and_noise():
    reading = check("0.33 0.33 0.33\n0 1 0\n0.5 0 0.499", [[1, 1, 1], [0, 1, 0], [500, 0, 499]])
    assert reading.summary == "3 states, probabilities, rows as origins, 2 rows rescaled"
    check("1 -1e-17\n2e-17 1", np.eye(2), note="noise")
    check("1 1e-30\n0 1", [[1, 1e-30], [0, 1]])


def test_exact_columns_beat_nearly_fitting_rows():
    assert check("0.999 0.004\n0.001 0.996", [[999, 1], [4, 996]]).orientation == "columns"


def test_options_overrule():
    check("9 4\n1 6", TWO, orientation="columns")
    check("0.5 0.3\n0.1 0.1", [[5, 3], [1, 1]], kind="weights")
    check("1.500\t500\n1\t3", [[3, 1], [1, 3]], decimal=",")
    check("1.500\t3\n1\t3", [[1, 2], [1, 3]], decimal=".")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("-2 2\n1 -1", {}),
        ("−2 1\n2 −1", {}),
        ("0 2\n1 0", {"kind": "rates"}),
        ("from,to,rate\n0,1,2\n1,0,1", {}),
    ],
)
def test_rates_match_the_closed_form(text, options):
    moved = (1 - np.exp(-3 * 0.25)) / 3
    expected = [[1 - 2 * moved, 2 * moved], [moved, 1 - moved]]
    assert check(text, expected, time_step=0.25, **options).kind == "rates"


def test_prior_column():
    prior = read(",A,B,Initial distribution\nA,0.9,0.1,25%\nB,0.4,0.6,75%").chain.prior
    assert prior.tolist() == [0.25, 0.75]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no data"),
        (",A,B\nA,0.9,0.1\nB,0.4,0.5", "row 'B' sums to 0.9.*counts"),
        (",A,B\nA,90.5,9.5\nB,40,50", "row 'B' sums to 90"),
        ("0.5 0.3\n0.1 0.4", "row '0' sums to 0.8"),
        (",A,B\nA,0.9,x\nB,0.4,0.6", "Line 2, column 3 holds 'x'"),
        ("9,1\n4,6x", "Line 2, column 2 holds '6x'"),
        ("9,1x\n4,6", "Line 1, column 2 holds '1x'"),
        ("9x,1,1\n4,6,1\n1,1,7", "Line 1, column 1 holds '9x'"),
        (",A,B\nA,1-Feb,1/2\nB,0.4,0.6", "Line 2, column 2.*date"),
        (",A,B\nA,9,NA\nB,4,6", "Line 2, column 3 holds 'NA'"),
        (",A,B\nA,1.1,-0.1\nB,0.4,0.6", "Line 2, column 3 is negative"),
        (",A,B,C\nA,9,1,2\nB,4,6\nC,1,1,1", "Line 3 has 3 cells"),
        ("9 1 2 5\n4 6 1\n1 1 1 7\n3 8 2 2", "Line 2 has 3 cells"),
        (",A,B\nA,9,1,5\nB,4,6", "Line 2"),
        (",Sun,Rain\nSun,9,1\nRian,4,6", "'Rian' has no column"),
        (",A,B\nA,9,1\nB,4,6\nA,1,1\nB,2,2", "several tables"),
        ("0.9 0.1\n0.4 0.6\n" * 3, "several tables"),
        ("0.5 0.4 0.1\n0.1 0.4 0.5", "2 rows and 3 columns"),
        ("0,1\n1,2\n2,0", "Set kind"),
        ("1.500\t500\n1\t3", "Set decimal"),
        ("-2 1\n1 -3", "sum to -1, not 0"),
        (',A,B\n"A,0.9,0.1\nB,0.4,0.6', "Line 2 opens a quotation"),
        ("[0.9 0.4; 0.1 0.6]'", "transpose"),
        ("matrix(c(0.9, 0.4, 0.1, 0.6), nrow = 2)", "Give|Check"),
        ("Dear reader, this is a letter.", "does not look like"),
    ],
)
def test_refusals_name_the_place(text, message):
    refused(text, message)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("A,B,likeliest\n0.1,0.9,B\n0.6,0.4,A\n", "in another order"),
        ("C,from,B,A\n10,A,20,70\n20,B,50,30\n50,C,25,25\n", "Put the names first"),
    ],
)
def test_names_in_a_doubtful_place_are_refused(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    "rows", [("80 20 | 100", "10 40 | 50"), ("80.00 20.00 | 100.00", "20.00 80.00 | 100.00")]
)
def test_a_table_pasted_from_stata(rows):
    rule = "------+------------------+------"
    lines = ["      |    job", "  job |  no job   in work |  Total", rule, f"no job | {rows[0]}"]
    lines += ["      | 80.00 20.00 | 100.00", rule, f"in work | {rows[1]}", rule, "Total | 90 60 | 150"]
    chain = read("\n".join(lines)).chain
    assert (chain.labels, chain.matrix.tolist()) == (("no job", "in work"), [[0.8, 0.2], [0.2, 0.8]])


@pytest.mark.parametrize(
    ("content", "advised"),
    [("0.5,0.4\n0.2,0.8", ["counts"]), ("0.5,-0.5\n0.2,0.8", []), (",a,b\na,3,NA\nb,2,5", ["counts"])],
)
def test_only_options_that_work_are_advised(content, advised):
    with pytest.raises(InputError) as raised:
        read(content)
    assert [kind for kind in ("counts", "rates") if f'"{kind}"' in str(raised.value)] == advised
