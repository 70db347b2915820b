"""Observations in formats of their own: XES event logs and FASTA sequences."""

import re
from typing import Any

import numpy as np

from inference_core.files.counting.observations import Observations, count_observations
from inference_core.files.limits import check_cells
from inference_core.files.request import Request, Weights
from inference_core.files.table import Table, table_of

_CASE = "case:concept:name"


def read_xes(log: Any) -> Table:
    """One row for each event, with the attributes of its case."""

    def attributes(element: Any, prefix: str = "") -> dict[str, str]:
        return {prefix + child.get("key"): child.get("value") for child in element if child.get("key")}

    traces = log.findall("{*}trace")
    cases = [attributes(trace, "case:") for trace in traces]
    if len({case.get(_CASE) for case in cases} - {None, ""}) < len(cases):  # two traces must not merge
        cases = [case | {_CASE: str(number)} for number, case in enumerate(cases, 1)]
    check_cells(sum(len(case) * len(trace) for case, trace in zip(cases, traces, strict=True)))
    pairs = zip(cases, traces, strict=True)
    events = [case | attributes(event) for case, trace in pairs for event in trace.iterfind("{*}event")]
    keys = list(dict.fromkeys([_CASE, "concept:name", *(key for event in events for key in event)]))
    check_cells(len(events) * len(keys))
    return table_of([keys, *(map(event.get, keys) for event in events)], 0, unit="Event", header_rows=1)


def is_fasta(start: str) -> bool:
    return re.match(r"(;.*\n)*>.*\n\s*[A-Za-z*.-]{2}[A-Za-z*. -]*(\n|$)", start) is not None


def read_fasta(text: str, request: Request) -> Weights:
    records = re.split(r"(?m)^[ \t]*>.*", re.sub(r"(?m)^;.*", "", text))[1:]
    letters = [re.sub(r"[\s\d]+", "", record).upper().encode("ascii", "replace") for record in records]
    codes = np.frombuffer(b"".join(letters), np.uint8)
    present = np.flatnonzero(np.bincount(codes))
    texts = list(map(chr, present))
    unknown = "N" if set(texts) <= set("ACGTUNRYKMSWBDHV-*.") else "X"
    request.note("Each record of the FASTA file was read as a sequence, and each letter as a state.")
    lookup = np.zeros(256, np.intp)
    lookup[present] = range(len(present))
    observations = Observations(lookup[codes], texts, np.array(list(map(len, letters))))
    return count_observations(observations, request, marks={unknown.lower(), "-", "*", ".", "?"})
