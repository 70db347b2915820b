"""Shared by the tests of file reading."""

import io
import zipfile
from collections import Counter
from itertools import pairwise

import numpy as np
import openpyxl
import pytest
import scipy.sparse

from inference_core import InputError
from inference_core.files.errors import AmbiguousInputError
from inference_core.files.reading import read_bytes

TWO = [[0.9, 0.1], [0.4, 0.6]]
THREE = [[0.7, 0.2, 0.1], [0.3, 0.5, 0.2], [0.25, 0.25, 0.5]]


def read(content, name="", **options):
    return read_bytes(content.encode() if isinstance(content, str) else content, name, **options)


def shares(counts):
    return np.array(counts) / np.sum(counts, axis=1, keepdims=True)


def check(content, counts, labels=None, note=None, **options):
    """`content` reads as `counts` divided by their row sums; `labels` is a list or a string of letters."""
    reading = read(content, **options)
    np.testing.assert_allclose(reading.chain.matrix, shares(counts), rtol=1e-12, atol=0)
    assert list(reading.chain.labels) == list(labels or map(str, range(len(counts))))
    assert note is None or note in " ".join(reading.notes)
    return reading


def refused(content, message, **options):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def saved(save, *arguments, **keywords):
    file = io.BytesIO()
    save(file, *arguments, **keywords)
    return file.getvalue()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def workbook(number_format=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for row in sheet.iter_rows() if number_format else ():
            for cell in row:
                cell.number_format = number_format
    return saved(book.save)


def steps_of(chain):
    """The counts as {(origin, destination): count}, whatever the order of the states."""
    counts = scipy.sparse.coo_array(chain.counts)
    places = zip(counts.row, counts.col, counts.data, strict=True)
    return {(chain.labels[j], chain.labels[i]): count for j, i, count in places}


def steps_in(*sequences):
    return dict(Counter(step for sequence in sequences for step in pairwise(sequence)))


def asked(content, **options):
    """The question that `content` raises, and the chain that each of its choices gives."""
    with pytest.raises(AmbiguousInputError) as raised:
        read(content, **options)
    return raised.value, [read(content, **choice).chain for choice in raised.value.choices]
