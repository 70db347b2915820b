import gzip
import json
import pickle
import random
import tracemalloc

import numpy as np
import pytest

from inference_core import Chain, InputError
from inference_core.files.formats.archives import unzip
from inference_core.files.reading import KINDS, MAX_FILE_BYTES
from inference_core.files.writing import EXTENSIONS, chain_bytes
from tests.inference_core.files.samples import THREE, TWO, read, refused, saved, workbook, zipped


def altered_sheet(old, new):
    members = unzip(workbook(a=TWO))
    sheet = "xl/worksheets/sheet1.xml"
    assert old in members[sheet]
    return zipped(members | {sheet: members[sheet].replace(old, new)})


def huge_header(file):
    np.lib.format.write_array_header_1_0(
        file, {"descr": "<f8", "fortran_order": False, "shape": (10**5, 10**5)}
    )


BOMBS = {
    "zip": (lambda: zipped({"a.npy": bytes(MAX_FILE_BYTES + 1)}), "once unpacked"),
    "npy": (lambda: saved(huge_header), "numpy array"),
    "mtx": (lambda: "%%MatrixMarket matrix coordinate real general\n90000 90000 1\n1 1 1", "90,000 states"),
    "mtx entries": (
        lambda: "%%MatrixMarket matrix coordinate real general\n2 2 9999999999\n1 1 1",
        "declares",
    ),
    "sparse": (lambda: saved(np.savez, format="coo", shape=[10**6] * 2, data=[1]), "1,000,000 states"),
    "links": (lambda: "".join(f"a{k} a{k + 1} 1\n" for k in range(6000)), "6,001 states"),
    "ragged": (lambda: "a," * 20_000 + "\n" + "a,b\n" * 20_000, "cells"),
    "nesting": (lambda: "[" * 200_000 + "]" * 200_000, "nested too deeply"),
    "entities": (lambda: '<!DOCTYPE a [<!ENTITY b "c">]><graphml>&b;</graphml>', "entities"),
    "pickle": (lambda: pickle.dumps(TWO), "pickle"),
}


@pytest.mark.parametrize("form", BOMBS)
def test_refused_before_memory_is_taken(form):
    make, message = BOMBS[form]
    content = make()
    limits = {"max_states": 5_000, "max_bytes": MAX_FILE_BYTES}
    refused(content, message, **limits)  # once before measuring, so that imports are not counted
    tracemalloc.start()
    try:
        refused(content, message, **limits)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_size_limit():
    content = bytes(MAX_FILE_BYTES + 1)
    refused(content, "50 MB", max_bytes=MAX_FILE_BYTES)
    refused(gzip.compress(content, 1), "50 MB once unpacked", max_bytes=MAX_FILE_BYTES)


def test_workbook_declarations_are_not_trusted():
    assert read(altered_sheet(b"A1:B2", b"A1:XFD1048576")).chain.matrix.tolist() == TWO
    refused(altered_sheet(b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'), "Excel workbook")


SEEDS = [
    *(chain_bytes(Chain(THREE, [0.5, 0.25, 0.25], "ABC"), extension) for extension in EXTENSIONS),
    saved(np.save, THREE),
    saved(np.savez, P=THREE),
    b"Title\n\n;A;B;C;Total\nA;7;2;1;10\nB;3;5;2;10\nC;1;1;2;4\n",
    b"from,to,weight\nA,B,1\nB,C,2\nC,A,3\n",
    b"id,date,state\n1,2020-01-01,A\n1,2020-02-01,B\n1,2020-03-01,C\n1,2020-04-01,A\n",
    b"P = [-1 1 0; 0 -2 2; 1 0 -1]",
    json.dumps({"nodes": list("ABC"), "links": [["A", "B", 1], ["B", "C", 2]]}).encode(),
    b"%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1\n2 3 1\n",
    b"graph [ node [ id 0 ] node [ id 1 ] node [ id 2 ] edge [ source 0 target 1 ] ]",
]


@pytest.mark.parametrize("seed", range(len(SEEDS)))
def test_state_limit_holds_in_every_format(seed):
    assert len(read(SEEDS[seed], max_states=3).chain) == 3
    refused(SEEDS[seed], "3 states, more than the limit of 2", max_states=2)


@pytest.mark.parametrize("seed", range(len(SEEDS)))
def test_damaged_files_give_a_chain_or_one_line(seed):
    rng = random.Random(seed)
    pieces = [b"", b"", b",", b"\n", b'"', b"-", b"1e999", b"[", b"}", b"\xff", b"Total", b" ", b"0"]
    for _ in range(100):
        data = bytearray(SEEDS[seed])
        for _ in range(rng.randint(1, 4)):
            start = rng.randrange(len(data))
            data[start : start + rng.randint(0, 4)] = rng.choice(pieces)
        try:
            chain = read(bytes(data), kind=rng.choice([None, None, *KINDS])).chain
        except InputError as error:
            assert "\n" not in str(error)
        else:
            np.testing.assert_allclose(chain.matrix.sum(axis=1), 1)


def test_shared_texts_count_towards_the_unpacked_size():
    members = unzip(altered_sheet(b'<c r="A1" t="n"><v>0.9</v></c>', b'<c t="s"><v>0</v></c>' * 100))
    members["xl/sharedStrings.xml"] = b"<sst><si><t>%s</t></si></sst>" % (b"a" * 30_000)
    refused(zipped(members), "once unpacked", max_bytes=1_000_000)


def test_strict_open_xml_and_ods():
    loose, strict = b"schemas.openxmlformats.org/%s/2006/", b"purl.oclc.org/ooxml/%s/"
    members = unzip(workbook(a=TWO))
    for part in (b"spreadsheetml", b"officeDocument"):
        members = {name: content.replace(loose % part, strict % part) for name, content in members.items()}
    assert read(zipped(members)).chain.matrix.tolist() == TWO
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'
    rows = "".join(f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in TWO)
    ods = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<table:table table:name="a">{rows}</table:table>',
    }
    assert read(zipped(ods)).chain.matrix.tolist() == TWO
