"""What every page says about the chosen chain. Its size does not grow with a large chain's."""

from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from callbacks.packing import lacks_its_sequences
from callbacks.tasks.shared.examples import EXAMPLES
from inference_core import Chain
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
        "groups": () if chain.sequences is None else chain.sequences.group_names,
        "memory": _memory(chain, choice),
    }


def _notice(chain: Chain, choice: ChainChoice) -> str:
    if choice.source in EXAMPLES:
        return EXAMPLES[choice.source].notice
    if chain.sequences is not None or choice.source != "own":
        return ""
    wanted = ["one group"] * (choice.group is not None) + ["a model with memory"] * choice.memory
    return f"The link asks for {' and '.join(wanted)}, but this is the plain chain of all cases." * bool(
        wanted
    )


def _memory(chain: Chain, choice: ChainChoice) -> MemoryDescription:
    in_use = not chain.opens_links
    words = "In use: it guesses held-out cases clearly better." if in_use else "It does not help here."
    return {"possible": chain.sequences is not None, "in_use": in_use, "words": words * choice.memory}


def _time_unit(choice: ChainChoice) -> str:
    if choice.source in EXAMPLES:
        return EXAMPLES[choice.source].time_unit
    return choice.time_unit if choice.continuous and choice.time_unit != "unit" else ""


def _evidence(chain: Chain, choice: ChainChoice) -> Evidence | None:
    if chain.counts is None:
        return None
    return {
        "steps": float(chain.counts.sum()),
        "sequences": None if chain.sequences is None else len(chain.sequences),
        "sequences_left_behind": choice.source == "own" and lacks_its_sequences(choice.chain),
    }
