"""What stands in the way of a chance of getting there."""

from collections.abc import Callable

from inference_core.chains.chain import Chain
from inference_core.display import counted, percent
from inference_core.findings import Finding
from inference_core.outcomes.observed import Observed

# The model is blamed for a gap of this many standard errors, if it is also this wide.
_CLEAR_ERRORS, _CLEAR_GAP = 3, 0.02
_MANY_CUT_SHORT = 0.1

UNREACHABLE = Finding("unreachable", "No run gets there: there is no way in from where they start.")
UNAVOIDABLE = Finding(
    "unavoidable", "Every run gets there in the end, since none can stop elsewhere: set a time to learn more."
)
NO_INTERVALS = Finding("no intervals", "No intervals: the chain is too large to redraw its observations.")
NO_STARTS = Finding(
    "no starts",
    "Where cases began is not known: runs start as the prior says, so the chance for a new case may differ.",
)
_NO_CASES = Finding(
    "no cases", "The cases themselves are not here: the interval takes every step as independent of the rest."
)
_MEMORY_WITHOUT_CASES = Finding(
    "no cases", "No intervals: with memory they need the cases themselves, which are not here."
)
CHANGED = Finding("changed", "Changed from the data: these figures are a model's, and were not observed.")


def of_evidence(chain: Chain) -> list[Finding]:
    """Why the answer may differ from the one that the observations themselves give."""
    if chain.evidence.changed:
        return [CHANGED]
    if chain.evidence.is_estimate and chain.starts is None:
        return [NO_STARTS]
    if chain.counts is not None and chain.sequences is None:
        return [_NO_CASES if chain.substates == 1 else _MEMORY_WITHOUT_CASES]
    return []


def misfit(observed: Observed, chance_within: Callable[[int | None], float]) -> Finding | None:
    model = chance_within(observed.within)
    if abs(model - observed.share) <= max(_CLEAR_ERRORS * observed.error, _CLEAR_GAP):
        return None
    when = "" if observed.within is None else f" within {counted(observed.within, 'step')}"
    shares = f"{percent(observed.share)} of them got there{when}, where it says {percent(model)}"
    return Finding("misfit", f"The model does not match the observed cases: {shares}.")


def open_ended(observed: Observed) -> Finding | None:
    if observed.cut_short < _MANY_CUT_SHORT:
        return None
    return Finding(
        "open ended",
        f"The model lets cases run on: {percent(observed.cut_short)} of the records stop on the way, "
        "and if those cases really ended there, the data need an end state.",
    )


def partly_through(found: int) -> Finding:
    which = f"the {counted(found, 'state')} asked for, or else busiest"
    return Finding("partial", f"What runs passed through is known for {which}: each takes a solution.")
