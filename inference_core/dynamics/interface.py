"""The two classes that every kind of process implements: M forward, and W back.

    values ──forward──▶ M          G = ∂f/∂values ◀──pull back── W = ∂f/∂M

G is found up to a constant in each row, which no valid change of the values can feel.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from numpy.typing import ArrayLike

from inference_core.basics import Array, Goal, Matrix, Progress, Sparse, Time
from inference_core.chains.chain import Chain, transitions, with_matrix
from inference_core.dynamics.layout import Layout
from inference_core.dynamics.objectives import Objective
from inference_core.dynamics.results import BestGuesses, Measures


class Propagator(ABC):
    """M for given values. `value` and `gradient` also take a stack; the rest need a single M."""

    prior: Array

    @property
    def matrix(self) -> Array:
        """M itself, (..., n, n), unless the dynamics `streams`."""
        raise TypeError("This propagator never forms M.")

    @property
    @abstractmethod
    def final(self) -> Array:
        """P = p M, the distribution of the end."""

    @abstractmethod
    def measures(self, progress: Progress | None = None) -> Measures: ...

    @abstractmethod
    def guesses(
        self, goal: Goal, states: ArrayLike | None = None, count: int = 1, progress: Progress | None = None
    ) -> BestGuesses:
        """The `count` best guesses for each of the `states` seen; by default, for all."""

    @abstractmethod
    def distributions(self, goal: Goal, states: ArrayLike) -> Sparse:
        """(k, n): the distribution of the hidden state for each state seen; zeros if it is never reached."""

    @abstractmethod
    def value(self, objective: Objective, progress: Progress | None = None) -> Array:
        """The target itself, whatever the sharpness."""

    @abstractmethod
    def gradient(self, objective: Objective, progress: Progress | None = None) -> tuple[Array, Array]:
        """The stand-in and its G. Only the entropy may come without a sharpness."""

    def entropy_gradient(self, goal: Goal, progress: Progress | None = None) -> Array:
        """G of the entropy itself."""
        return self.gradient(Objective(goal, "entropy"), progress)[1]

    @abstractmethod
    def pull_back(self, weights: Matrix) -> Array:
        """G for a dense or sparse (n, n) W."""

    def pull_back_final(self, weights: Array) -> Array:
        """G for ∂f/∂P = `weights`."""
        return self.pull_back(self.prior[:, None] * weights[..., None, :])


class Dynamics(ABC):
    """A process over a time t whose values may change.

    Attributes
    ----------
    layout : Layout
        Where the entries of the matrix sit in an array of values.
    start : array of `layout.shape`
        The values of the chain that it was made from.
    work : float
        Roughly what one pass forward costs, in the multiply-adds of a dense product.
    scale : float
        What a row's values usually add up to: 1 for probabilities, and the mean exit rate for rates.
    streams : bool
        Whether M is worked through one line at a time, and never formed.
    """

    streams = False
    scale = 1.0
    work: float

    def __init__(self, chain: Chain, t: Time, layout: Layout, start: Array) -> None:
        self.origin, self.prior, self.t, self.layout, self.start = chain, chain.prior, t, layout, start

    @abstractmethod
    def forward(self, values: Array) -> Propagator:
        """M for values of shape (..., *layout.shape), which must not change while it is in use."""

    def chain(self, values: Array) -> Chain:
        """The chain with these values."""
        return with_matrix(self.origin, self.layout.matrix(values))

    def values_of(self, chain: Chain) -> Array:
        """The inverse of `chain`."""
        return self.layout.gather(transitions(chain))

    def measure_all(
        self, propagators: Sequence[Propagator], progress: Progress | None = None
    ) -> list[Measures]:
        return [propagator.measures(progress) for propagator in propagators]

    def redrawn(self, values: Array) -> "Dynamics":
        """The dynamics for a step from `values`. One that samples draws afresh; an exact one is itself."""
        return self
