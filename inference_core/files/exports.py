"""The layout of the files that `write_chain` makes, and the exact way back from them.

A file has the lowest version that holds it: version 2 adds counts, rates and lists of links,
version 3 the weight of one observation and the record of a fit, and version 4 the starts, the follow-up
and the memory.
"""

import csv
import json
import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from inference_core.basics import InputError, Matrix
from inference_core.chains.chain import Chain, knowing
from inference_core.chains.record import with_memory, with_record
from inference_core.files.limits import parsing
from inference_core.files.names import unguarded
from inference_core.files.request import Request, Weights, quoted
from inference_core.findings import Finding

FORMAT = "inferability-chain"
VERSION = 4
#: The top left cell of a table, which other tools ignore, carries the version.
CORNER, LINK_HEADINGS, PRIOR = "from/to (chain v1)", ("from (chain v2)", "to", "probability"), "prior"
RATES_CORNER, RATE_HEADINGS = "from/to (rates v2)", ("from (rates v2)", "to", "rate")
#: The array of an npz file, or the comment of a Matrix Market file, that holds all but the matrix as JSON.
DESCRIPTION = FORMAT
_CORNER = re.compile(r'"?from(/to)? \((?:chain|rates) v(\d{1,9})\)')
_BARE_TABLE = Finding(
    "bare table",
    "An exported table holds only the transitions and the prior: if they came from observations, it has "
    "lost where cases began and any memory, which a JSON export keeps.",
)


def check_version(version: object) -> None:
    if type(version) is not int or version < 1:
        raise InputError(f"The file's version is {quoted(version)}, not a whole number. Export it again.")
    if version > VERSION:
        raise InputError(
            f"The file is in version {version} of the chain format, and this program reads up to "
            f"version {VERSION}. Update Inferability Lab."
        )


def read_description(text: bytes, request: Request) -> None:
    with parsing("an exported chain"):
        take_description(json.loads(text), request)


def take_description(document: dict[str, Any], request: Request) -> None:
    check_version(document.get("version"))
    request.stated.orientation, request.stated.exported = "rows", True
    if type(fit := document.get("log_likelihood")) is float:
        request.stated.log_likelihood = fit
    for part in ("labels", "prior"):
        if isinstance(document.get(part), list | dict):
            setattr(request.stated, part, document[part])
    request.stated.fit, request.stated.description = document.get("fit"), document
    request.stated.unit_weight = document.get("unit_weight", 1.0)
    if "counts" in document:
        request.stated.counts = described_matrix(document["counts"], request)


def with_description(chain: Chain, request: Request) -> Chain:
    """The chain of an export, with all else that its file holds."""
    if (description := request.stated.description) is None:
        return knowing(chain, inherited_findings=(_BARE_TABLE,)) if request.stated.exported else chain
    if "record" in description:
        chain = with_record(chain, description["record"])
    if (cohort := chain.evidence.cohort) and description.get("kind") == "rates" and not chain.continuous:
        chain = knowing(chain, stated_cohort=cohort.in_steps_of(request.options.time_step))
    if cohort and "counts" in description and chain.counts is None:  # they no longer give its probabilities
        chain = knowing(chain, changed=True)
    return with_memory(chain, description["memory"]) if "memory" in description else chain


def described_matrix(entries: Any, request: Request) -> Matrix:
    """From a list of rows, or from the lists "from", "to" and "value"."""
    from scipy.sparse import coo_array

    with parsing("an exported chain"):
        request.check_states(n := len(request.stated.labels or ()))
        if isinstance(entries, list):
            return np.array(entries, np.float64).reshape(n, n)
        return coo_array((entries["value"], (entries["from"], entries["to"])), (n, n), np.float64)


def read_exported_text(text: str, request: Request) -> Weights | None:
    if not _CORNER.match(text):
        return None
    lines = (line[0] for line in re.finditer(r"[^\n]+\n?|\n", text))
    try:
        rows = csv.reader(lines, delimiter="\t" if re.match(r"[^,]*\t", text[:30]) else ",")
        return read_exported_rows(filter(None, rows), request, guarded=True)
    except csv.Error:
        return None


def read_exported_rows(rows: Iterable[Sequence[str]], request: Request, *, guarded: bool) -> Weights | None:
    """The chain with its names exactly as written, or None if it is no export, or was rearranged."""
    remaining = iter(rows)
    header = list(next(remaining))
    if not (marked := _CORNER.match(header[0])):
        return None
    check_version(int(marked[2]))
    if request.options.kind in ("edges", "sequences") or request.options.columns:
        return None
    try:
        names, values, prior = (
            _table(header[1:], remaining, request) if marked[1] else _links(header, remaining)
        )
    except (ValueError, IndexError) as error:
        if isinstance(error, InputError):
            raise
        return None
    request.check_states(len(names))
    if not (np.allclose(values.sum(axis=1), 1) or "rates" in header[0]):
        return None
    request.stated = replace(request.stated, orientation="rows", prior=prior, exported=True)
    return Weights(values, list(map(unguarded, names)) if guarded else names)


def _table(
    header: list[str], rows: Iterator[Sequence[str]], request: Request
) -> tuple[list[str], Matrix, Any]:
    if len(header) > request.options.max_states + 1:
        request.check_states(len(header) - (header[-1] == PRIOR))
    names, numbers = [], []
    for cells in rows:
        names.append(cells[0])
        numbers.append(np.array([float(cell or 0) for cell in cells[1:]]))
        request.report(0.8 * min(len(names) / (len(header) + 1), 1))
    if not names or header not in (names, [*names, PRIOR]) or len(set(names)) < len(names):
        raise ValueError("the rows are not the columns")
    values, size = np.array(numbers).reshape(len(names), len(header)), len(names)
    return names, values[:, :size], values[:, size].tolist() if len(header) > size else None


def _links(header: list[str], rows: Iterator[Sequence[str]]) -> tuple[list[str], Matrix, Any]:
    """The states are in the order in which they first stand as origins, and have their prior on that line."""
    from scipy.sparse import coo_array

    index: dict[str, int] = defaultdict(count().__next__)
    origins, destinations, amounts, prior = array("q"), array("q"), array("d"), {}
    for origin, destination, amount, *share in rows:
        origins.append(index[origin])
        destinations.append(index[destination])
        amounts.append(float(amount))
        if share and share[0]:
            prior[origin] = float(share[0])
    order = np.argsort(np.unique(origins, return_index=True)[1])
    if (
        tuple(header[:3]) not in (LINK_HEADINGS, RATE_HEADINGS)
        or header[3:] not in ([], [PRIOR])
        or not 0 < len(order) == len(index)
    ):
        raise ValueError("some state has no links")
    rank, seen = np.argsort(order), list(index)
    names = [seen[k] for k in order.tolist()]
    values = coo_array((amounts, (rank[origins], rank[destinations])), shape=(len(names),) * 2)
    return names, values, [prior.get(name, 0.0) for name in names] if prior else None
