"""What every page says about the chosen chain. Its size does not grow with a large chain's."""

from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from callbacks.packing import lacks_its_sequences
from callbacks.tasks.shared.examples import EXAMPLES
from inference_core import Chain, Rates
from inference_core.chains import observed_steps
from inference_core.memory import refusal
from layouts.settings.common import ChainChoice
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


class ChainDescription(TypedDict):
    n: int
    links: int
    continuous: bool
    #: Of rates, such as "year"; empty if it has no name.
    time_unit: str
    notice: str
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
    groups: tuple[str, ...]
    memory: MemoryDescription


def describe(chain: Chain, choice: ChainChoice) -> ChainDescription:
    listed = len(chain) <= LISTED_STATES
    caveats = [note for note in chain.notes if note.startswith(_PRIOR_CAVEAT)]
    return {
        "n": len(chain),
        "links": chain.link_count,
        "continuous": chain.continuous,
        "time_unit": _time_unit(choice),
        "notice": _notice(chain, choice),
        "notes": [note for note in chain.notes if note not in caveats],
        "labels": chain.labels if listed else None,
        "prior": chain.prior if listed else None,
        "prior_caveat": " ".join(caveats),
        "rows": chain.matrix.tolist() if len(chain) <= MAX_EDITED_STATES and not chain.continuous else None,
        "evidence": _evidence(chain, choice),
        "fitted": isinstance(chain, Rates) and chain.fit is not None,
        "groups": () if chain.sequences is None else chain.sequences.group_names,
        "memory": _memory(chain, choice),
    }


def _notice(chain: Chain, choice: ChainChoice) -> str:
    if choice.source in EXAMPLES:
        return EXAMPLES[choice.source].notice
    if chain.sequences is not None or choice.source != "own":
        return ""
    wanted = " and ".join(["one group"] * (choice.group is not None) + ["memory"] * choice.memory)
    return (
        wanted
        and f"The link asks for {wanted}, but without its sequences this is the plain chain of all cases."
    )


def _memory(chain: Chain, choice: ChainChoice) -> MemoryDescription:
    in_use = chain.substates > 1
    words = "In use: it does better on held-out cases." if in_use else "It does not help here."
    return {"possible": refusal(chain) is None, "in_use": in_use, "words": words * choice.memory}


def _time_unit(choice: ChainChoice) -> str:
    if choice.source in EXAMPLES:
        return EXAMPLES[choice.source].time_unit
    return choice.time_unit if choice.continuous and choice.time_unit != "unit" else ""


def _evidence(chain: Chain, choice: ChainChoice) -> Evidence | None:
    if chain.counts is None:
        return None
    return {
        "steps": observed_steps(chain),
        "sequences": None if chain.sequences is None else round(chain.sequences.cases),
        "sequences_left_behind": choice.source == "own" and lacks_its_sequences(choice.chain),
    }
