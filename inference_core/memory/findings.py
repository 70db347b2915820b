"""When more substates count as better, and what a fit says about itself."""

import numpy as np

from inference_core.basics import Array, Indices
from inference_core.chains.people import People
from inference_core.findings import Finding

# A gain counts if it is this many standard errors, and this many nats a step.
_ERRORS, _LEAST_GAIN = 1.0, 0.001

NO_MEMORY = Finding(
    "no memory", "No memory was found: on held-out cases, the path so far does not clearly improve the guess."
)


def is_clear(gains: Array, steps: Indices, weights: Array, people: People) -> bool:
    """Whether held-out runs with these gains in log-likelihood, steps and weights show a real gain."""
    total, length = weights @ gains, weights @ steps
    if not total > _LEAST_GAIN * length:
        return False
    residuals, cases = people.summed(weights * (gains - total / length * steps)), people.count
    spread = (residuals**2 / people.copies).sum()
    # Few cases say little about the spread.
    return bool(cases > 3 and total > _ERRORS * np.sqrt(spread * cases / (cases - 3)))


def memory_found(plain_loss: float, loss: float) -> Finding:
    return Finding(
        "memory",
        "The process has memory: on held-out cases, the path so far removes "
        f"{1 - loss / plain_loss:.{0 if loss < 0.98 * plain_loss else 1}%} of the doubt about the next step.",
    )
