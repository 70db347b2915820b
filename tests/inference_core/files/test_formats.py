import gzip
import io
import json
from datetime import datetime

import networkx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from inference_core import InputError
from inference_core.files.errors import AmbiguousInputError
from inference_core.files.reading import read_chain
from tests.inference_core.files.samples import THREE, TWO, asked, check, read, refused, saved, workbook

TRIPLES = [("A", "A", 0.9), ("A", "B", 0.1), ("B", "A", 0.4), ("B", "B", 0.6)]
NESTED = {"A": {"A": 0.9, "B": 0.1}, "B": {"A": 0.4, "B": 0.6}}
DOCUMENTS = {
    "PyDTMC": [{"state_from": a, "state_to": b, "probability": p} for a, b, p in TRIPLES],
    "triples": TRIPLES,
    "nested": NESTED,
    "wrapped": {"title": "x", "transitions": NESTED},
    "states and matrix": {"states": ["A", "B"], "P": TWO},
    "named rows": {"A": TWO[0], "B": TWO[1]},
    "pandas columns": {"A": {"A": 0.9, "B": 0.4}, "B": {"A": 0.1, "B": 0.6}},
    "pandas columns, numbered": {"A": {"0": 9, "1": 4}, "B": {"0": 1, "1": 6}},
    "pandas split": {"columns": ["B", "A"], "index": ["A", "B"], "data": [[0.1, 0.9], [0.6, 0.4]]},
    "pandas records": [{"A": 0.9, "B": 0.1}, {"A": 0.4, "B": 0.6}],
    "pandas table": {"schema": {}, "data": [{"index": name, **row} for name, row in NESTED.items()]},
    "columns of links": dict(zip(("from", "to", "weight"), zip(*TRIPLES, strict=True), strict=True)),
    "networkx adjacency": {a: {b: {"weight": p} for b, p in row.items()} for a, row in NESTED.items()},
    "node-link": {
        "directed": True,
        "nodes": [{"id": "A"}, {"id": "B"}],
        "edges": [{"source": a, "target": b, "weight": p} for a, b, p in TRIPLES],
    },
    "d3": {
        "nodes": [{"name": "A"}, {"name": "B"}],
        "links": [{"source": "AB".index(a), "target": "AB".index(b), "value": p} for a, b, p in TRIPLES],
    },
}


@pytest.mark.parametrize("form", DOCUMENTS)
def test_json(form):
    check(json.dumps(DOCUMENTS[form]), TWO, "AB")


def test_other_documents():
    check("// exported\n" + json.dumps(DOCUMENTS["PyDTMC"], indent=1), TWO, "AB")
    refused("Exported today\n" + json.dumps(DOCUMENTS["PyDTMC"], indent=1), "JSON is broken at line 1")
    check(f"chain = {NESTED!r}", TWO, "AB")
    check(repr({(a, b): p for a, b, p in TRIPLES}), TWO, "AB")
    check("\n".join(map(json.dumps, DOCUMENTS["PyDTMC"])), TWO, "AB")
    check('{"P": {"Q": 1}, "Q": {"P": 0.5, "R": 0.5}}', [[0, 1, 0], [1, 0, 1], [0, 0, 1]], "PQR")
    check('{"A": ["A", "B"], "B": ["A"]}', [[1, 1], [1, 0]], "AB")
    check('["A", "A", "B", "A"]', [[1, 1], [1, 0]], "AB")
    check('[["A", "A", "B", "A"], ["B", "B", "A"]]', [[1, 1], [2, 1]], "AB")
    assert read(json.dumps({"matrix": NESTED, "initial": {"B": 1}})).chain.prior.tolist() == [0, 1]
    refused("[[0.9, 0.1],\n [0.4, ", "line 2", name="a.json")
    refused('{"A": {"A": 1}, "A": {"A": 1}}', "'A' twice")
    for several in ([TWO, THREE], {"2020": TWO, "2021": THREE}, {"by": "me", "a": TWO, "b": {"P": THREE}}):
        assert [chain.matrix.tolist() for chain in asked(json.dumps(several))[1]] == [TWO, THREE]


def test_xml_items():
    items = "".join(f'<Item state_from="{a}" state_to="{b}" probability="{p}"/>' for a, b, p in TRIPLES)
    check(f"<?xml version='1.0' encoding='utf-8'?>\n<MarkovChain>{items}</MarkovChain>", TWO, "AB")


@pytest.mark.parametrize("generate", [networkx.generate_graphml, networkx.generate_gml])
def test_graphs(generate):
    directed = networkx.MultiDiGraph()
    directed.add_weighted_edges_from([("A", "A", 4.0), ("A", "A", 5.0), ("A", "B", 1.0), ("B", "A", 2.0)])
    directed.add_node("C")
    check("\n".join(generate(directed)), [[9, 1, 0], [1, 0, 0], [0, 0, 1]], "ABC", note="repeated")
    undirected = networkx.Graph([("A", "B"), ("A", "A")])
    check("\n".join(generate(undirected)), [[1, 1], [1, 0]], "AB", note="both ways")


def test_gml_with_repeats_and_bare_exponents():
    edges = "".join(f"edge [ source 0 target {b} value {w} ]\n" for b, w in [(0, "1e-3"), (1, 1), (1, 2)])
    check(f"graph [ directed 1 node [ id 0 ] node [ id 1 ]\n{edges}]", [[0.001, 3], [0, 1]])


def test_numpy():
    check(saved(np.save, np.asfortranarray(THREE)), THREE)
    check(saved(np.save, np.array([0, 0, 1, 0], dtype=np.int16)), [[1, 1], [1, 0]])
    both = saved(np.savez_compressed, walk=[0, 0, 1, 0], x=TWO, labels=["A", "B"])
    check(both, TWO, "AB", note="square array 'x'")
    check(both, [[1, 1], [1, 0]], kind="sequences")
    assert asked(saved(np.savez, a=TWO, b=THREE))[0].choices == [{"sheet": "a"}, {"sheet": "b"}]
    refused(saved(np.save, np.array([{}], dtype=object)), "pickled")
    refused(saved(np.save, np.array([[1, np.nan], [0, 1]])), "'0' and '1' is nan")


@pytest.mark.parametrize("layout", ["csr", "csc", "coo"])
def test_scipy_sparse(layout):
    check(saved(scipy.sparse.save_npz, scipy.sparse.coo_array(np.array(THREE)).asformat(layout)), THREE)


@pytest.mark.parametrize("counts", [[[1, 2, 3], [4, 5, 6], [7, 8, 0]], [[1, 2, 3], [2, 5, 6], [3, 6, 0]]])
@pytest.mark.parametrize("store", [np.array, scipy.sparse.coo_array])
def test_matrix_market(counts, store):
    check(saved(scipy.io.mmwrite, store(np.array(counts))), counts)


def test_matrix_market_patterns_and_faults():
    banner = "%%MatrixMarket matrix coordinate "
    check(banner + "pattern symmetric\n% x\n3 3 2\n2 1\n3 1\n", [[0, 1, 1], [1, 0, 0], [1, 0, 0]])
    refused(banner + "real general\n2 2 2\n1 1 1\n2 1 0,5\n", "0,5")
    refused(banner + "real general\n2 2 2\n1 1 1\n", "declares 2")
    refused(banner + "real general\n2 2 1\n0 1 1\n", "Entry 1")


def test_workbooks():
    table = [[None, "A", "B", "Total"], ["A", 0.9, 0.1, "=B4+C4"], ["B", 0.4, 0.6, "=B5+C5"]]
    check(
        workbook("0%", about=[["Read me"]], moves=[["Moves in 2020"], [], *table]), TWO, "AB", note="'moves'"
    )
    dates = [datetime(2020, 1, 1), datetime(2020, 2, 1)]
    dated = [[None, *dates], [dates[0], *TWO[0]], [dates[1], *TWO[1]]]
    check(workbook(a=dated), TWO, ["2020-01-01", "2020-02-01"])
    check(workbook(a=[[1.125, 3], [2, None]]), [[1.125, 3], [2, 0]])
    refused(workbook(a=[[None, "A", "B"], ["A", dates[1], 0.5], ["B", 0, 1]]), "Row 2, column 2.*date")
    refused(workbook(a=[[None, "A", "B"], ["A", "=1+1", 5], ["B", 0, 1]]), "formula with no saved result")
    refused(workbook(a=[["1.500", 3], [2, 1]]), "Set decimal")
    refused(workbook(a=[[0.9, 0.3], [0.4, 0.6]], b=TWO), "Sheet 'a'.*sums to 1.2")


def test_sources(tmp_path):
    text = "0.9,0.1\n0.4,0.6\n"
    path = tmp_path / "chain.CSV.gz"
    path.write_bytes(gzip.compress(text.encode()))
    for source in (path, str(path), io.StringIO(text), io.BytesIO(text.encode())):
        assert read_chain(source).matrix.tolist() == TWO
    closed = io.StringIO(text)
    closed.close()
    for source in (tmp_path / "absent.csv", tmp_path, "a\0b", closed, 3, None):
        with pytest.raises(InputError):
            read_chain(source)


@pytest.mark.parametrize(
    "options",
    [
        {"kind": "x"},
        {"orientation": 1},
        {"time_step": 0},
        {"max_states": 0},
        {"decimal": ";"},
        {"encoding": "x"},
        {"columns": "a"},
        {"sheet": -1},
        {"date_order": "d"},
    ],
)
def test_bad_options(options):
    refused("1", f"{next(iter(options))} must be", **options)


COUNTS = [[9, 1], [4, 6]]
NOTATIONS = {
    "DOT": 'strict digraph "x" { rankdir=LR; node [shape=circle]; /* a } */ a [label="A"]\n'
    'edge [weight=9]; a -> a; a:n -> B [weight=1] // so\nsubgraph s { B -> a [label="x", weight="4"] }\n'
    "B -> {B} [weight=6] }",
    "Pajek": '*Network x\n*Vertices 2\n1 "A" 0.1 0.2\n2 "B"\n*Arcs\n1 1 9 c Red\n2 1 3\n*Edges\n1 2\n2 2 6\n',
    "Pajek matrix": '*Vertices 2\n1 "A"\n2 "B"\n*Matrix\n9 1\n4 6\n',
    "GEXF": "\n".join(networkx.generate_gexf(networkx.DiGraph(DOCUMENTS["networkx adjacency"]))),
    "GraphML defaults": '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    '<key id="w" for="all" attr.name="weight" attr.type="double"><default>9</default></key>'
    '<graph edgedefault="directed"><node id="A"/><node id="B"/><edge source="A" target="A"/>'
    + "".join(
        f'<edge source="{a}" target="{b}"><data key="w">{w}</data></edge>'
        for a, b, w in ["AB1", "BA4", "BB6"]
    )
    + "</graph></graphml>",
    "two attributes": "".join(
        f"{a} {b} {{'color': 'r', 'weight': np.float64({p})}}\n" for a, b, p in TRIPLES
    ),
    "LaTeX": " & A & B \\\\\nA & $\\frac{9}{10}$ & $\\tfrac{1}{10}$ \\\\\nB & \\frac25 & \\dfrac{3}{5}",
    "row totals first": ",Firms,A,B\nA,10,9,1\nB,10,4,6",
    "moves with actions": "state,action,next_state\n"
    + "".join(f"{a},x,{b}\n" * int(10 * p) for a, b, p in TRIPLES),
    "sample sizes": "Rating,Issuers,A,B\nA,420,90,10\nB,310,40,60",
}


@pytest.mark.parametrize("form", NOTATIONS)
def test_notations(form):
    check(NOTATIONS[form], COUNTS, "AB")


def test_a_latex_matrix_on_one_line():
    check("$P = \\begin{pmatrix} \\frac{9}{10} & 0.1 \\\\ 0.4 & \\frac35 \\end{pmatrix}$", TWO)


def test_xes_keeps_its_traces_apart():
    def trace(states):
        events = (f'<event><string key="concept:name" value="{state}"/></event>' for state in states)
        return f'<trace><string key="concept:name" value="same"/>{"".join(events)}</trace>'

    check(
        f'<log xmlns="http://www.xes-standard.org/">{trace("AABA")}{trace("BBA")}</log>',
        [[1, 1], [2, 1]],
        "AB",
    )


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *[
            ("cp1252", "Crème Forêt"),
            ("cp1252", "Niño Lluvia"),
            ("cp1252", "Snø Regn"),
            ("cp1252", "<5€ >5€"),
        ],
        *[
            ("cp1250", "Słońce Deszcz"),
            ("cp1250", "Jasno Přeháňky"),
            ("cp1250", "Oblačno Sunčano"),
            ("cp1250", "Eső Nap"),
        ],
        *[
            ("cp1251", "Ясно Дождь"),
            ("koi8-r", "Ясно Дождь"),
            ("cp866", "Ясно Дождь"),
            ("cp1253", "Ήλιος Βροχή"),
        ],
        *[
            ("cp1254", "Güneş Yağmur"),
            ("cp1255", "שמש גשם"),
            ("cp1256", "مشمس ممطر"),
            ("cp1257", "Saulė Lietus"),
        ],
        *[
            ("cp874", "แดด ฝน"),
            ("cp932", "晴れ 雨"),
            ("gbk", "晴天 雨天"),
            ("cp949", "맑음 비"),
            ("cp950", "晴天 雨天"),
        ],
        *[("cp850", "Größe Kälte"), ("mac-roman", "Été Forêt"), ("euc-jp", "晴れ くもり")],
    ],
)
def test_short_names_in_code_pages_are_right_or_asked_about(encoding, names):
    a, b = labels = tuple(names.split())
    data = f",{a},{b}\n{a},0.9,0.1\n{b},0.4,0.6\n".encode(encoding)
    assert read(data, encoding=encoding).chain.labels == labels
    try:
        assert read(data).chain.labels == labels
    except AmbiguousInputError as question:
        assert encoding != "cp1252"
        assert labels in [read(data, **choice).chain.labels for choice in question.choices]


def test_sheets_can_be_chosen():
    book = workbook(first=THREE, second=TWO)
    assert read(book).preview.sheets == ("first", "second")
    for sheet in ("second", 1):
        assert check(book, TWO, sheet=sheet).preview.sheet == "second"
    refused(book, "no sheet 'third'", sheet="third")
    refused(workbook(a=[[None, "A", "B"], ["A", "#DIV/0!", 5], ["B", 0, 1]]), "holds '#DIV/0!'")
