import pytest

from tests.inference_core.files.samples import check, read, refused

DOT = {
    "digraph { a -> b [dir=both]; b -> c [dir=back]; c -> d [dir=none] }": "ab ba cb cd dc",
    "graph { a -- b; b -- c [dir=forward] }": "ab ba bc",
    "strict graph { a -- b; b -- a; a -- b }": "ab ba",
    "strict digraph { a -> b [weight=2]; a -> b [color=red]; b -> a; b -> a }": "ab ab ba",
    "digraph { a, b -> c, d }": "ac ad bc bd",
    "digraph { subgraph s { a b } c -> subgraph s { } }": "ca cb",
    'digraph { a -> b [label="]", weight=2]; b -> a [label="}"] }': "ab ab ba",
    "digraph { x [label=<<table><tr><td><b>a</b></td></tr></table>>]; x -> b [label=<<i>2</i>>] }": "ab ab",
    'digraph { "" + "a" -> "b" + ""; b:p:n -> a }': "ab ba",
    "/* so */ DiGraph G // named\n{ Edge [weight=2] a->b # a remark\n b->a [weight=1] }": "ab ab ba",
}


@pytest.mark.parametrize("text", DOT)
def test_dot(text):
    links = DOT[text].split()
    chain = read(text).chain
    for a in {a for a, _ in links}:
        leaving = [b for origin, b in links if origin == a]
        row = dict(zip(chain.labels, chain.matrix[chain.labels.index(a)], strict=True))
        assert row == pytest.approx({b: leaving.count(b) / len(leaving) for b in set("".join(links))})


def test_names_in_dot():
    text = 'digraph मौसम { धूप -> बारिश -> "node" -> "a" + "b" -> x; x [label=<R&amp;D<br/>lab>] }'
    assert set(read(text).chain.labels) == {"धूप", "बारिश", "node", "ab", "R&D lab"}
    check("digraph { a -> b [weight=1e-2]; a -> a [weight=3] }", [[3, 0.01], [0, 1]], "ab")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("digraph { a -> b } digraph { b -> a }", "several graphs"),
        ("digraph { a -> b; b -- c }", "'--' where a name belongs"),
        ("digraph { a -> b-c }", "'-"),
        ("digraph { a -> b [dir=up] }", "unknown dir 'up'"),
        ("digraph { a -> b [label=<<b>2</b> ] }", "ends too soon"),
        ("*Network a\n*Vertices 2\n*Arcs\n1 2\n*Network b\n*Vertices 2\n*Arcs\n2 1\n", "several graphs"),
        (
            "*Vertices 2\n*Arcs\n1 2\n*Vector v\n*Vertices 2\n1\n2\n*Vertices 2\n*Arcs\n2 1\n",
            "several graphs",
        ),
        ("*Vertices 2\n*Events\nTI 1\n", r"'\*events' is not understood"),
    ],
)
def test_what_is_not_understood_is_named(text, message):
    refused(text, message)


def test_a_pajek_project_with_a_partition():
    check("*Vertices 2\n*Arcs\n1 2\n2 1\n*Partition p\n*Vertices 2\n1\n2\n", [[0, 1], [1, 0]], "12")


def gexf(edges):
    nodes = "".join(f'<node id="{k}" label="{name}"/>' for k, name in enumerate("ABC"))
    counts = '<attribute id="0" title="count"><default>1</default></attribute>'
    graph = f'<attributes class="edge">{counts}</attributes><nodes>{nodes}</nodes><edges>{edges}</edges>'
    return f'<gexf xmlns="http://gexf.net/1.3"><graph>{graph}</graph></gexf>'


def test_gexf_with_a_direction_on_each_link():
    three = '<attvalues><attvalue for="0" value="3"/></attvalues>'
    edges = f'<edge source="0" target="1" type="directed">{three}</edge><edge source="0" target="2"/>'
    check(
        gexf(edges + '<edge source="1" target="2" type="mutual"/>'), [[0, 3, 1], [0, 0, 1], [1, 1, 0]], "ABC"
    )
    refused(gexf('<edge source="0" target="1" type="up"/>'), "unknown type 'up'")
    refused(
        gexf(f'<edge source="0" target="1">{three}{three.replace("3", "4")}</edge>'), "weight that changes"
    )
