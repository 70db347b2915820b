"""The last step: from a square matrix of numbers to a chain, by its kind, orientation and rounding."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from inference_core.basics import Array, InputError, Sparse
from inference_core.chains.chain import Chain, knowing
from inference_core.chains.estimation import estimate_chain, with_evidence
from inference_core.chains.sequences import count_steps
from inference_core.display import counted, shortened
from inference_core.files.errors import AdviceError, Preview
from inference_core.files.kinds import EXACT, TARGETS, detect_kind, detect_orientation, fits, is_whole
from inference_core.files.names import folded, is_total
from inference_core.files.numbers import values_of
from inference_core.files.offers import Offers
from inference_core.files.request import Request, Weights, listed, quoted
from inference_core.files.sums import ROUNDING, near, rate_errors, rows_sum_to
from inference_core.files.table import cell_text
from inference_core.fitting.timing import proposed_exact
from inference_core.numerics.storage import MAX_DENSE_WORK_STATES, as_sparse, divide_rows, link_rows

_NOISE = 1e-12


@dataclass(frozen=True)
class Reading:
    """A chain and how its file was understood."""

    chain: Chain
    kind: str
    orientation: str
    summary: str
    preview: Preview | None = None
    #: Whether the states were seen at uneven times, to which `read_rates` can fit rates.
    uneven_times: bool = False
    #: The unit of rates that were fitted to dates, or to times whose heading names it.
    time_unit: str = ""
    #: For uneven times, the `exact` of `read_rates` that suits them.
    likely_exact: bool | tuple[str, ...] = False
    #: Looks through the other columns, which takes time, for the options that apply.
    offers: Callable[[], Offers] = Offers
    #: The chain's notes, quoting the cells that were skipped or sought. Those stay out of the chain.
    notes: tuple[str, ...] = ()


def interpret(weights: Weights, request: Request) -> Reading:
    values, labels = checked_values(weights, request)
    kind = request.options.kind if request.options.kind not in (None, "edges", "sequences") else None
    kind = kind or detect_kind(values, weights.layout, request)
    target = TARGETS.get(kind, 1.0)
    if request.stated.kind == "percentages" and fits(values, 1):
        target = 1.0  # cells with a % sign are already divided by 100
    orientation = detect_orientation(values, weights.layout, kind, target, request)
    refuse_negatives(weights, values, labels, kind)
    flipped = orientation == "columns" and weights.layout != "sequences"
    values = as_sparse(values.T) if flipped else values
    side = "links from" if weights.layout == "edges" else orientation[:-1]
    stuck = np.diff(values.indptr) == 0
    parts = [counted(len(labels), "state"), kind, f"{orientation} as origins"]
    if weights.layout == "edges":
        parts[2] = "links reversed" if flipped else counted(values.nnz, "link")
    if kind == "rates":
        values = _exponentiated(values, labels, side, request)
    elif kind == "counts":
        _note_counts(weights, labels, request)
    elif rescaled := _rescale(values := _staying(values, target * stuck), target, labels, side, request):
        parts.append(f"{counted(rescaled, orientation[:-1])} rescaled")
    if kind != "rates" and request.options.time_step != 1 and not request.options.continuous:
        request.note("The time step was not used: it is for rates. To look further ahead, raise t.")
    if stuck.any():
        request.note(
            f"States with no way out stay where they are: {listed(labels[k] for k in np.flatnonzero(stuck))}."
        )
    prior = stated_prior(labels, request)
    if kind == "counts":
        chain = estimate_chain(values, labels, sequences=weights.sequences, prior=prior, notes=request.notes)
        chain = knowing(chain, case_log=weights.case_log)
        if weights.sequences is None and not (weights.observed and is_whole(values)):
            chain = with_evidence(chain, None)
    else:
        chain = _with_stated_counts(Chain(values, prior, labels, notes=request.notes), request)
    if weights.layout != "table" and kind != "rates" and request.options.kind in (None, weights.layout):
        kind = parts[1] = weights.layout
    summary = ", ".join(parts) if weights.sequences is None else _summary(weights, labels)
    likely: bool | tuple[str, ...] = False
    as_timed = request.options.choices_made().keys().isdisjoint({"end", "repeats", "lag"})
    if weights.uneven and weights.times and as_timed and weights.sequences is not None:
        likely = proposed_exact(weights.sequences, weights.times.moments, labels)
    return Reading(chain, kind, orientation, summary, request.preview, weights.uneven, likely_exact=likely)


def checked_values(weights: Weights, request: Request) -> tuple[Sparse, list[str]]:
    """The entries that are not 0, without floating-point noise, and the names of the states."""
    values = as_sparse(weights.values)
    size, data = values.shape[0], values.data
    labels = weights.labels or list(map(cell_text, request.stated.labels or range(size)))
    if len(labels) != size:
        raise InputError(f"The file has {len(labels)} names for {size} states. Give one for each.")
    _refuse_entries(weights, values, ~(np.abs(data) < 1e300), labels, "is {}. Correct it.")
    if not values.nnz and not request.stated.exported:
        raise InputError(
            "Every entry is 0 or empty, so the file describes no chain. Fill in the transitions."
        )
    if data.min(initial=0) < 0:  # with no sign of noise, a tiny probability is taken at its word
        sizes, rows, columns = np.abs(data), link_rows(values), values.indices
        largest = [abs(values).max(axis=axis).toarray().ravel() for axis in (1, 0)]
        noise = (data < 0) & (
            sizes
            <= np.maximum(_NOISE * np.minimum(largest[0][rows], largest[1][columns]), 1e-15 * sizes.max())
        )
        noise &= (rows != columns) | np.array_equal(noise, data < 0)
        if noise.any():
            noise |= (data > 0) & (data <= min(10 * sizes[noise].max(), 1e-15 * sizes.max()))
            data[noise] = 0
            values.eliminate_zeros()
            request.note(f"Floating-point noise was set to 0 in {counted(int(noise.sum()), 'cell')}.")
    return values, labels


def refuse_negatives(weights: Weights, values: Sparse, labels: list[str], kind: str) -> None:
    negative = (values.data < 0) & ((link_rows(values) != values.indices) | (kind != "rates"))
    fault = "is negative ({:g}). Only the diagonal of rates may be: correct it."
    _refuse_entries(weights, values, negative, labels, fault)


def _refuse_entries(weights: Weights, values: Sparse, faulty: Any, labels: list[str], fault: str) -> None:
    for k in np.flatnonzero(faulty)[:1]:
        row, column = int(link_rows(values)[k]), int(values.indices[k])
        entry = f"The entry for {quoted(labels[row])} and {quoted(labels[column])}"
        raise AdviceError(
            f"{weights.place(row, column) if weights.place else entry} {fault.format(values.data[k])}",
            [({"kind": "rates"}, "if these are rates")],
        )


def _staying(values: Sparse, diagonal: Array) -> Sparse:
    from scipy.sparse import diags_array

    return as_sparse(values + diags_array(diagonal)) if diagonal.any() else values


def _summary(weights: Weights, labels: list[str]) -> str:
    sequences: Any = weights.sequences
    first = ["?" if k < 0 else shortened(labels[k]) for k in sequences.states[: min(sequences.bounds[1], 5)]]
    sizes = map(counted, (sequences.cases, len(labels), _seen(weights).sum()), ("case", "state", "step"))
    return f"{', '.join(sizes)}; the first: {' → '.join(first[:4] + ['…'] * len(first[4:]))}"


def _with_stated_counts(chain: Chain, request: Request) -> Chain:
    if (counts := request.stated.counts) is None:
        return chain
    if abs(estimate_chain(counts, chain.labels).sparse - chain.sparse).max() > 1e-9:
        notes = (*chain.notes, "The file's counts were left out, since they do not give its probabilities.")
        return Chain(chain.sparse, chain.prior, chain.labels, notes=notes)
    return with_evidence(chain, counts, None, request.stated.unit_weight)


def _seen(weights: Weights) -> Array:
    """The steps that were observed from each state. A survey's weights add none."""
    steps, sequences = weights.values, weights.sequences
    if sequences is not None and sequences.survey:
        steps = count_steps(replace(sequences, weights=np.sign(sequences.weights)), steps.shape[0])
    return np.asarray(steps.sum(axis=1))


def _note_counts(weights: Weights, labels: list[str], request: Request) -> None:
    if weights.layout != "sequences":
        request.note("The numbers were read as counts or weights, and divided by each origin's total.")
        return
    totals = _seen(weights)
    rarest = np.argsort(totals, kind="stable")[:200]
    each = ", ".join(f"{labels[k]}: {totals[k]:,.0f}" for k in sorted(rarest))
    rest = "" if len(rarest) == len(totals) else f"; every other row has {totals[rarest[-1]]:,.0f} or more"
    request.note(f"Estimated from {counted(int(totals.sum()), 'step')}. Observations by row: {each}{rest}.")


def _rescale(values: Sparse, target: float, labels: list[str], side: str, request: Request) -> int:
    sums = values.sum(axis=1)
    if not (fitting := near(sums, target)).all():
        k = int(np.argmin(fitting))
        remedies = [({"kind": "counts"}, "to divide by the sum whatever it is")]
        if request.options.orientation and rows_sum_to(values.T, target):
            remedies = [({"orientation": "columns" if side == "row" else "rows"}, "since the other way fits")]
        verb = "sum" if side == "links from" else "sums"
        fault = f"The {side} {quoted(labels[k])} {verb} to {sums[k]:.6g}, not {target:g}. Correct it."
        raise AdviceError(fault, remedies)
    errors = np.abs(sums / target - 1)
    off = errors > EXACT
    divide_rows(values, np.where(off, sums, target))
    if target != 1:
        request.note("The numbers were read as percentages.")
    if off.any():
        request.note(
            f"Rescaled {counted(int(off.sum()), 'column' if side == 'column' else 'row')} that missed "
            f"{target:g} by up to {100 * errors.max():.2g}%: "
            f"{listed(labels[k] for k in np.flatnonzero(off))}."
        )
    return int(off.sum())


def generator(values: Sparse, labels: list[str], side: str, request: Request) -> Array:
    """The matrix of rates, whose rows sum to 0."""
    if len(labels) > MAX_DENSE_WORK_STATES:
        raise InputError(f"Rates are read for up to {MAX_DENSE_WORK_STATES:,} states. Give probabilities.")
    rates = values.toarray()
    wrong = (rate_errors(rates) > ROUNDING) & (rates.diagonal() != 0)
    if not wrong.any() and rates.diagonal().any():
        wrong = (rates.diagonal() == 0) & rates.any(axis=1)
    if wrong.any():
        k = int(np.argmax(wrong))
        raise InputError(
            f"The rates in the {side} {quoted(labels[k])} sum to {rates[k].sum():.6g}, not 0. Correct them, "
            'or leave the whole diagonal empty and set kind to "rates".'
        )
    if not rates.diagonal().any() or rate_errors(rates).max() > EXACT:
        request.note("Each diagonal rate was set to minus the sum of that state's other rates.")
    np.fill_diagonal(rates, 0)
    np.fill_diagonal(rates, -rates.sum(axis=1))
    return rates


def _exponentiated(values: Sparse, labels: list[str], side: str, request: Request) -> Array:
    from scipy.linalg import expm

    rates = generator(values, labels, side, request)
    step = request.options.time_step
    if (fastest := -rates.min()) * step > 1e9:
        raise InputError(f"A rate of {fastest:.3g} is too fast for this step. Choose a shorter time step.")
    # Arithmetic noise must not open a route that the rates do not have.
    reach = (rates > 0) | np.eye(len(rates), dtype=bool)
    while not reach.all() and ((further := (hops := reach.astype(np.float32)) @ hops > 0) != reach).any():
        reach = further
    matrix: Array = np.maximum(expm(rates * step), 0) * reach
    request.note(f"The numbers were read as rates, and exponentiated over a time step of {step:g}.")
    return matrix / matrix.sum(axis=1, keepdims=True)


def stated_prior(labels: list[str], request: Request) -> Array | None:
    """The file's prior, paired with the states by name where it has names."""
    given, names = request.stated.prior, list(map(cell_text, request.stated.labels or labels))
    if given is None:
        return None
    if not isinstance(given, dict) and len(given) == len(names) and names != labels:
        given = dict(zip(names, given, strict=True))
    if isinstance(given, dict):
        key = str if given.keys() <= set(labels) else folded
        shares, states = {key(name): share for name, share in given.items()}, list(map(key, labels))
        if unknown := [name for name in shares.keys() - set(states) if not is_total(name)]:
            raise InputError(f"The prior names {listed(sorted(unknown))}, which the chain lacks. Correct it.")
        given = [shares.get(state, 0) for state in states]
    if len(given) != len(labels):
        raise InputError(f"The prior has {len(given)} entries for {len(labels)} states. Give one for each.")
    prior = values_of(list(map(cell_text, given)), ".")
    if not np.isfinite(prior).all() or prior.min() < 0:
        return prior  # Chain names the faulty entry
    total = prior.sum()
    if abs(total - 1) <= EXACT:
        return prior
    if not (near(total, 1) or near(total, 100) or (total > 0 and np.array_equal(prior, np.round(prior)))):
        raise InputError(f"The prior sums to {total:.6g}, not 1. Correct it.")
    request.note(f"The prior summed to {total:.6g} and was rescaled.")
    return prior / total
