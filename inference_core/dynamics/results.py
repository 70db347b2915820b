"""What is read off M: the measures of a whole chain, and the best guesses for single states."""

from dataclasses import dataclass
from typing import NamedTuple

from inference_core.basics import GOALS, Array, Goal, Indices
from inference_core.display import Table
from inference_core.findings import Inheriting

#: Guesses this close, as a share of the likelier, tie. The first state then goes first.
TIE = 1e-12


@dataclass(frozen=True)
class Measures(Inheriting):
    """Entropies in nats, and the chance that the best guess is right.

    Attributes
    ----------
    prediction_entropy, retrodiction_entropy : float
        The doubt about the end given the start, and about the start given the end.
    initial_entropy, final_entropy : float
        The doubt about the start and about the end, given nothing.
    prediction_success, retrodiction_success : float
        How often the likeliest end, or the likeliest start, is the true one.
    blind_prediction_success, blind_retrodiction_success : float
        The same for a guess that sees nothing, and names the likeliest end or start overall.

    Examples
    --------
    >>> from inference_core import Chain, measure
    >>> measures = measure(Chain([[0.75, 0.25], [0.5, 0.5]]), 1)
    >>> measures.prediction_success, measures.success("retrodiction")
    (0.625, 0.625)
    """

    prediction_entropy: float
    retrodiction_entropy: float
    initial_entropy: float
    final_entropy: float
    prediction_success: float
    retrodiction_success: float
    blind_prediction_success: float
    blind_retrodiction_success: float

    def entropy(self, goal: Goal) -> float:
        """The entropy of "prediction" or "retrodiction"."""
        return self.prediction_entropy if goal == "prediction" else self.retrodiction_entropy

    def success(self, goal: Goal) -> float:
        """The success of "prediction" or "retrodiction"."""
        return self.prediction_success if goal == "prediction" else self.retrodiction_success

    def blind_success(self, goal: Goal) -> float:
        """The blind guess's success for "prediction" or "retrodiction"."""
        return self.blind_prediction_success if goal == "prediction" else self.blind_retrodiction_success

    def _table(self) -> Table:
        rows = [
            ["best guess is right", *(f"{self.success(goal):.1%}" for goal in GOALS)],
            ["blind guess is right", *(f"{self.blind_success(goal):.1%}" for goal in GOALS)],
            ["entropy (nats)", *(f"{self.entropy(goal):.4f}" for goal in GOALS)],
            ["blind entropy (nats)", f"{self.final_entropy:.4f}", f"{self.initial_entropy:.4f}"],
        ]
        return Table("Measures", ["", *GOALS], rows)


@dataclass(frozen=True)
class SampledMeasures(Measures):
    """Measures estimated from a sample of states. The blind figures and entropies are still exact.

    Attributes
    ----------
    prediction_entropy_error, retrodiction_entropy_error : float
    prediction_success_error, retrodiction_success_error : float
        Standard errors, widened so that two of them also cover rare states that no draw met.
    samples : int
        How many starts were drawn, and how many ends.
    """

    prediction_entropy_error: float
    retrodiction_entropy_error: float
    prediction_success_error: float
    retrodiction_success_error: float
    samples: int

    def entropy_error(self, goal: Goal) -> float:
        """The standard error of `entropy(goal)`."""
        return self.prediction_entropy_error if goal == "prediction" else self.retrodiction_entropy_error

    def success_error(self, goal: Goal) -> float:
        """The standard error of `success(goal)`."""
        return self.prediction_success_error if goal == "prediction" else self.retrodiction_success_error

    def _table(self) -> Table:
        _, headings, (success, blind, entropy, blind_entropy), _ = super()._table()
        success_error = ["  standard error", *(f"{self.success_error(goal):.2%}" for goal in GOALS)]
        entropy_error = ["  standard error", *(f"{self.entropy_error(goal):.4f}" for goal in GOALS)]
        rows = [success, success_error, blind, entropy, entropy_error, blind_entropy]
        return Table(f"Measures, estimated from {self.samples:,} samples", headings, rows)


class BestGuesses(NamedTuple):
    """For each of k states seen, what is known of the hidden one. All is 0 for an end never reached."""

    #: (k, count): the likeliest states in order, and −1 past the last possible one.
    best: Indices
    #: (k, count): the chance of each, given the state seen.
    chance: Array
    #: (k,): in nats.
    entropy: Array
    #: (k,): how often the state is seen, p or P.
    weight: Array
    #: (k,): the chance that the hidden state is the one seen.
    same: Array
