"""A chain as one piece of URL-safe text, exact to the last bit. docs/links.md gives the formats.

Version 4 is "4.", the chain with its counts and its record, then "." and its sequences or groups, and then
"~" and its memory, if it has those. So a browser can leave either out of a link without unpacking anything.
Versions 2 and 3 only lack some of the parts.
"""

import hashlib
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from callbacks.packed_groups import groups_as_json, with_stored_groups
from callbacks.packed_memory import MEMORY_MARK, pack_memory, unpack_memory
from callbacks.packed_text import DAMAGED, arrays_from, beginning, byte_count, byte_planes, deflated, inflated
from inference_core import Chain, InputError, Rates
from inference_core.chains import (
    Sequences,
    described_record,
    group_names,
    knowing,
    unit_weight,
    with_evidence,
    with_record,
)
from inference_core.fitting import described_fit, with_fit
from layouts.settings.common import MAX_FULL_STATES, MAX_LINKS, MAX_OBSERVATIONS, MAX_STATES

_VERSIONS = ("2.", "3.", "4.")
_LONGEST_HEADER, _MOST_FIT_BYTES = 512, 2**23
_NAME_BYTES_PER_STATE, _LEAST_NAME_BYTES = 200, 2**20


@dataclass(frozen=True)
class ChainSize:
    states: int
    links: int
    observations: int = 0
    #: Both are 0 where a link has left the sequences behind.
    sequences: int = 0
    groups: int = 0
    #: Whether it comes with its memory, which then needs no fit.
    remembers: bool = False

    def check(self, max_states: int = MAX_STATES) -> None:
        """Refuse a chain that is too large for the dashboard."""
        if self.states > max_states:
            raise InputError(f"The chain has {self.states:,} states; the limit is {max_states:,}.")
        # A dead end gets a link to itself, which its file did not have.
        if self.states > MAX_FULL_STATES and self.links > MAX_LINKS + self.states:
            raise InputError(f"The chain has {self.links:,} links; the limit is {MAX_LINKS:,}.")


_Count = Annotated[int, Field(ge=0)]


class _Header(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")

    states: Annotated[int, Field(ge=1)]
    links: _Count
    names: _Count
    counts: bool = False
    rates: bool = False
    sequences: Annotated[_Count, Field(le=MAX_OBSERVATIONS)] = 0
    observations: Annotated[_Count, Field(le=MAX_OBSERVATIONS)] = 0
    #: Ties the sequences to the chain, and tells apart two sets of them that have the same counts.
    digest: str = ""
    survey: bool = False
    time_ranks: bool = False
    groups: _Count = 0
    #: Kept here too, since a link has the counts without the sequences.
    unit_weight: float = 1.0
    log_likelihood: float | None = None
    fit: Annotated[_Count, Field(le=_MOST_FIT_BYTES)] = 0
    record: Annotated[_Count, Field(le=_MOST_FIT_BYTES)] = 0
    owners: bool = False
    phases: bool = False
    group_bytes: Annotated[_Count, Field(le=8 * _MOST_FIT_BYTES)] = 0
    #: Tells a chain whose memory was left behind from one that has none, and two memories apart.
    memory: str = ""


def pack_chain(chain: Chain) -> str:
    n, sequences = len(chain), chain.sequences
    ChainSize(n, chain.link_count).check()
    cells, probabilities, counts = _cells(chain)
    names, fit = _names_line(chain.labels, _notes_for_a_link(chain)), b""
    header = _Header(
        states=n, links=len(cells), names=len(names), counts=counts is not None, rates=chain.continuous
    )
    header.unit_weight = unit_weight(chain)
    if isinstance(chain, Rates):
        header.log_likelihood = chain.log_likelihood
        fit = b"" if chain.fit is None else _json(chain.fit.described())
        header.fit = len(fit)
    record, memory = _json(described) if (described := described_record(chain)) else b"", pack_memory(chain)
    header.record, header.memory = len(record), _digest(memory) if chain.substates > 1 else ""
    arrays = [byte_planes(chain.prior, "<f8"), byte_planes(np.diff(cells, prepend=-1), "<u8")]
    if counts is not None:
        arrays.append(byte_planes(counts, "<f8"))
        probabilities = _xor(probabilities, _shares(counts, cells // n))
    arrays.append(byte_planes(probabilities, "<f8"))
    tail = "" if sequences is None else "." + _packed_sequences(sequences, chain.notes, header)
    if chain.evidence.fit and (groups := chain.evidence.fit.groups):
        tail = "." + deflated(content := groups_as_json(groups, pack_chain))
        header.groups, header.group_bytes, header.digest = len(groups.names), len(content), _digest(tail[1:])
    line = header.model_dump_json(exclude_defaults=True).encode()
    body = deflated(b"".join([line, b"\n", names, fit, record, *arrays]))
    return f"4.{body}{tail}{memory and MEMORY_MARK}{memory}"


def unpack_chain(text: str, max_states: int = MAX_STATES) -> Chain:
    if text.startswith("1."):
        return _unpack_version_1(text, min(max_states, MAX_FULL_STATES))
    text, _, memory = text.partition(MEMORY_MARK)
    header, start = _header(text, max_states)
    n, links = header.states, header.links
    body, has_tail, tail = text[2:].partition(".")
    layout = [("<f8", n), ("<u8", links), *[("<f8", links)] * (1 + header.counts)]
    fit_start = start + header.names
    record_start = fit_start + header.fit
    arrays_start = record_start + header.record
    content = inflated(body, arrays_start + byte_count(layout))
    labels, notes = _names(content[start:fit_start], n)
    prior, gaps, *values = arrays_from(content, arrays_start, layout)
    if gaps.min(initial=1) < 1 or gaps.max(initial=0) > n * n or gaps.sum() > n * n:
        raise InputError(DAMAGED)
    cells = np.cumsum(gaps.astype(np.int64)) - 1
    probabilities = _xor(values[1], _shares(values[0], cells // n)) if header.counts else values[0]
    matrix = _square(n, cells, probabilities)
    chain: Chain
    if header.rates:
        fit = described_fit(_parsed(content[fit_start:record_start]), n) if header.fit else None
        chain = with_fit(Rates(matrix, prior, labels, notes=notes, log_likelihood=header.log_likelihood), fit)
        if has_tail and _digest(tail) != header.digest:
            raise InputError(DAMAGED)
        if has_tail:
            chain = with_stored_groups(chain, inflated(tail, header.group_bytes), unpack_chain)
    else:
        counts = _square(n, cells, values[0]) if header.counts else None
        sequences, notes = _sequences(tail, header, notes) if has_tail else (None, notes)
        chain = with_evidence(
            Chain(matrix, prior, labels, notes=notes), counts, sequences, header.unit_weight
        )
    if header.record:
        chain = with_record(chain, _parsed(content[record_start:arrays_start]))
    chain = unpack_memory(memory, chain) if memory else chain
    absent = {"sequences": header.digest and not has_tail, "memory": header.memory and chain.substates == 1}
    return knowing(chain, absent=frozenset(filter(absent.get, absent)))


def packed_size(text: str, max_states: int = MAX_STATES) -> ChainSize:
    """From the first few bytes alone, but for version 1."""
    if text.startswith("1."):
        chain = unpack_chain(text, max_states)
        return ChainSize(len(chain), chain.link_count)
    header, _ = _header(text, max_states)
    sequences, groups = (header.sequences, header.groups) if text.find(".", 2) > 0 else (0, 0)
    return ChainSize(header.states, header.links, header.observations, sequences, groups, MEMORY_MARK in text)


def packed_labels(text: str) -> tuple[str, ...]:
    """Without unpacking the numbers, but for version 1."""
    if text.startswith("1."):
        return unpack_chain(text).labels
    header, start = _header(text, MAX_STATES)
    return tuple(_names(beginning(text, 2, start + header.names)[start:], header.states)[0])


def _cells(chain: Chain) -> tuple[NDArray[np.int64], NDArray[np.float64], NDArray[np.float64] | None]:
    """Row × n + column wherever there is a link or a count, with the probabilities and the counts there."""
    matrix, counts = chain.sparse if chain.is_sparse else chain.matrix, chain.counts
    rows, columns = (matrix if counts is None else matrix + counts).nonzero()
    cells = rows.astype(np.int64) * len(chain) + columns
    return cells, matrix[rows, columns], None if counts is None else counts[rows, columns]


def _square(n: int, cells: NDArray[np.int64], values: NDArray[np.float64]) -> Any:
    if n <= MAX_FULL_STATES and n * n <= 10_000 + 10 * len(cells):  # spares small chains SciPy's import
        matrix = np.zeros(n * n)
        matrix[cells] = values
        return matrix.reshape(n, n)
    from scipy.sparse import csr_array

    return csr_array((values, cells % n, np.searchsorted(cells, n * np.arange(n + 1))), shape=(n, n))


def _shares(counts: NDArray[np.float64], rows: NDArray[np.int64]) -> NDArray[np.float64]:
    """Each count over its row's sum, added up from left to right. An estimate is this, or nearly."""
    totals = np.bincount(rows, counts)[rows]
    with np.errstate(all="ignore"):
        return np.where(totals > 0, counts / totals, 0)


def _xor(first: NDArray[np.float64], second: NDArray[np.float64]) -> NDArray[np.float64]:
    return (first.view(np.uint64) ^ second.view(np.uint64)).view(np.float64)


def _notes_for_a_link(chain: Chain) -> list[str]:
    """Those that name no group, in full or cut short."""
    words = [re.escape(name[:12]) + r"(?!\w)" * (len(name) <= 12) for name in group_names(chain)]
    return [note for note in chain.notes if not any(re.search(rf"(?<!\w){word}", note) for word in words)]


def _json(value: Any) -> bytes:
    try:
        return json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode()
    except UnicodeError:
        raise InputError("A state's or a group's name is not valid text. Rename it.") from None


def _parsed(line: bytes) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        raise InputError(DAMAGED) from None


def _names_line(labels: Sequence[str], notes: Sequence[str]) -> bytes:
    line = _json({"labels": labels, "notes": notes})
    if len(line) > (most := _most_name_bytes(len(labels))):
        raise InputError(f"The names take more than {most / 2**20:.3g} MB together. Shorten them.")
    return line


def _most_name_bytes(states: int) -> int:
    return max(_LEAST_NAME_BYTES, _NAME_BYTES_PER_STATE * states)


def _names(line: bytes, states: int | None = None) -> tuple[list[str], list[str]]:
    try:
        names = _parsed(line)
        labels, notes = names["labels"], names["notes"]
        "".join(labels + notes).encode()
    except (ValueError, TypeError, KeyError):
        raise InputError(DAMAGED) from None
    if not isinstance(labels, list) or states not in (None, len(labels)):
        raise InputError(DAMAGED)
    return labels, notes


def _header(text: str, max_states: int) -> tuple[_Header, int]:
    """The first line, and where the next begins."""
    if not text.startswith(_VERSIONS):
        raise InputError("The chain is not in a format that this version knows. Try a newer version.")
    line = beginning(text, 2, _LONGEST_HEADER).partition(b"\n")[0]
    try:
        header = _Header.model_validate_json(line)
    except ValidationError:
        raise InputError(DAMAGED) from None
    ChainSize(header.states, header.links).check(max_states)
    if header.links > header.states**2 or header.names > _most_name_bytes(header.states):
        raise InputError(DAMAGED)
    return header, len(line) + 1


def _packed_sequences(sequences: Sequences, notes: Sequence[str], header: _Header) -> str:
    """Also describes them in `header`."""
    header.sequences, header.observations = len(sequences), len(sequences.states)
    header.survey, header.time_ranks = sequences.survey, sequences.time_ranks is not None
    line = b""
    parts = [(np.diff(sequences.bounds), "<u4"), (sequences.weights, "<f8"), (sequences.states + 1, "<u4")]
    if sequences.time_ranks is not None:
        parts.append((np.diff(sequences.time_ranks, prepend=0), "<i4"))
    if sequences.groups is not None and sequences.group_names:
        header.groups, line = len(sequences.group_names), _names_line(sequences.group_names, notes) + b"\n"
        parts.append((sequences.groups + 1, "<u1"))
    header.owners, header.phases = sequences.owners is not None, sequences.phases is not None
    parts += [(np.diff(k, prepend=0), "<i4") for k in (sequences.owners, sequences.phases) if k is not None]
    tail = deflated(line + b"".join(byte_planes(*part) for part in parts))
    header.digest = _digest(tail)
    return tail


def _sequences(tail: str, header: _Header, notes: list[str]) -> tuple[Sequences, list[str]]:
    """With the chain's notes, of which they hold the full list if they have groups."""
    if _digest(tail) != header.digest:
        raise InputError(DAMAGED)
    k, line, names = header.sequences, b"", list[str]()
    if header.groups:
        line = beginning(tail, 0, _LEAST_NAME_BYTES + 1).partition(b"\n")[0] + b"\n"
        names, notes = _names(line, header.groups)
    layout = [("<u4", k), ("<f8", k), ("<u4", header.observations)]
    layout += [("<i4", k * header.time_ranks), ("<u1", k * bool(names))]
    layout += [("<i4", k * header.owners), ("<i4", k * header.phases)]
    content = inflated(tail, len(line) + byte_count(layout))
    lengths, weights, states, rank_steps, groups, owners, phases = arrays_from(content, len(line), layout)
    sequences = Sequences(
        states.view("<i4") - 1,
        np.append(0, np.cumsum(lengths, dtype=np.int64)),
        weights,
        header.survey,
        np.cumsum(rank_steps) if header.time_ranks else None,
        groups.astype(np.int32) - 1 if names else None,
        names,
        np.cumsum(owners) if header.owners else None,
        np.cumsum(phases) if header.phases else None,
    )
    return sequences, notes


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]


def _unpack_version_1(text: str, max_states: int) -> Chain:
    line = beginning(text, 2, _LEAST_NAME_BYTES).partition(b"\n")[0]
    labels, notes = _names(line)
    n, prior = len(labels), json.loads(line).get("prior")
    ChainSize(n, 0).check(max_states)
    if not isinstance(prior, list):
        raise InputError(DAMAGED)
    content = inflated(text[2:], len(line) + 1 + 8 * n * n)
    return Chain(
        np.frombuffer(content, "<f8", offset=len(line) + 1).reshape(n, n), prior, labels, notes=notes
    )
