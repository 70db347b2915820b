"""What every page says about the chosen chain. Its size does not grow with a large chain's."""

from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from callbacks.packed_memory import pack_memory
from callbacks.tasks.shared.examples import EXAMPLES
from callbacks.tasks.shared.findings import ShownFinding, shown_findings
from inference_core import Chain, Finding, Rates
from inference_core.chains import group_names, observed_steps
from inference_core.memory import refusal
from inference_core.outcomes import CHANGED, NO_STARTS
from layouts.settings.common import MAX_LINKED_MEMORY, ChainChoice
from layouts.settings.reading import MAX_EDITED_STATES

#: Up to this many states, the description lists their names and their prior.
LISTED_STATES = 2_000
_PRIOR_CAVEAT = "The stationary prior is not unique"


class Evidence(TypedDict):
    steps: float
    sequences: int | None
    #: The chain has sequences, but came in a link, which holds only its counts.
    sequences_left_behind: bool


class MemoryDescription(TypedDict):
    possible: bool
    in_use: bool
    words: str
    #: For a link to carry; empty where it cannot.
    packed: str


class FittedRate(TypedDict):
    origin: str
    end: str
    rate: float
    #: 95%.
    low: float
    high: float


class ChainDescription(TypedDict):
    n: int
    links: int
    continuous: bool
    #: Of rates, such as "year"; empty if it has no name.
    time_unit: str
    notice: str
    #: For the lead: what has changed or been lost on the way here, and what a fit found against itself.
    findings: list[ShownFinding]
    changed: bool
    #: Whether runs that are followed to their end begin as the cases did, whatever the prior.
    real_starts: bool
    notes: list[str]
    labels: tuple[str, ...] | None
    prior: NDArray[np.float64] | None
    prior_caveat: str
    #: The probabilities, if they are few enough to edit.
    rows: list[list[float]] | None
    #: None for an exact chain.
    evidence: Evidence | None
    #: For rates: whether they were fitted to observations.
    fitted: bool
    fitted_rates: list[FittedRate]
    groups: tuple[str, ...]
    memory: MemoryDescription


def describe(chain: Chain, choice: ChainChoice) -> ChainDescription:
    listed = len(chain) <= LISTED_STATES
    caveats = [note for note in chain.notes if note.startswith(_PRIOR_CAVEAT)]
    return {
        "n": len(chain),
        "links": chain.link_count,
        "continuous": chain.continuous,
        "time_unit": time_unit(choice),
        "notice": EXAMPLES[choice.source].notice if choice.source in EXAMPLES else "",
        "findings": shown_findings(_findings(chain, choice)),
        "changed": chain.evidence.changed,
        "real_starts": chain.starts is not None and not chain.evidence.prior_sets_starts,
        "notes": [note for note in chain.notes if note not in caveats],
        "labels": chain.labels if listed else None,
        "prior": chain.prior if listed else None,
        "prior_caveat": " ".join(caveats),
        "rows": chain.matrix.tolist() if len(chain) <= MAX_EDITED_STATES and not chain.continuous else None,
        "evidence": _evidence(chain),
        "fitted": isinstance(chain, Rates) and chain.fit is not None,
        "fitted_rates": _fitted_rates(chain),
        "groups": group_names(chain),
        "memory": _memory(chain, choice),
    }


def _findings(chain: Chain, choice: ChainChoice) -> list[Finding]:
    evidence, asked = chain.evidence, choice.in_force()
    found = [CHANGED] * evidence.changed
    lacks_cases = chain.sequences is None and not group_names(chain)
    wanted = ["one group"] * (asked.get("group") is not None and lacks_cases)
    wanted += ["memory"] * bool(asked.get("memory") and lacks_cases and chain.substates == 1)
    if wanted:
        shown = " ".join(["the plain chain of"] * (chain.substates == 1) + ["all cases"])
        lack = f"the link asks for {' and '.join(wanted)}, but holds only {shown}"
        found.append(Finding("left behind", f"These figures may differ from the sender's: {lack}."))
    if "sequences" in evidence.absent and chain.starts is None:
        found.append(NO_STARTS)
    return [*found, *evidence.findings]


def _fitted_rates(chain: Chain) -> list[FittedRate]:
    if (fit := chain.evidence.fit) is None:
        return []
    return [
        FittedRate(
            origin=chain.labels[j], end=chain.labels[i], rate=float(chain.matrix[j, i]), low=low, high=high
        )
        for (j, i), (low, high) in zip(fit.links.tolist(), fit.intervals.tolist(), strict=True)
    ]


def _memory(chain: Chain, choice: ChainChoice) -> MemoryDescription:
    in_use = chain.substates > 1
    words = "In use: it does better on held-out cases." if in_use else "It does not help here."
    travels = choice.source == "own" and (choice.group is None or not group_names(chain))
    # A number takes at least eight characters, and as a rule ten.
    packed = pack_memory(chain, MAX_LINKED_MEMORY // 8) if travels else ""
    return {
        "possible": in_use or "memory set aside" in chain.evidence.absent or refusal(chain) is None,
        "in_use": in_use,
        "words": words * choice.memory,
        "packed": packed if len(packed) <= MAX_LINKED_MEMORY else "",
    }


def time_unit(choice: ChainChoice) -> str:
    if choice.source in EXAMPLES:
        return EXAMPLES[choice.source].time_unit
    return choice.time_unit if choice.continuous and choice.time_unit != "unit" else ""


def _evidence(chain: Chain) -> Evidence | None:
    if chain.counts is None:
        return None
    return {
        "steps": observed_steps(chain),
        "sequences": None if chain.sequences is None else round(chain.sequences.cases),
        "sequences_left_behind": "sequences" in chain.evidence.absent,
    }
