"""The one backtest of a chain, t and goal, whichever page asks for it."""

from collections.abc import Callable

from callbacks.cache.keys import content_key
from callbacks.cache.store import Store
from callbacks.tasks.shared.kept import kept
from callbacks.tasks.shared.limits import ANALYSIS_PASS, ANALYSIS_POINT, backtest_operations
from callbacks.tasks.shared.sources import chain_size, chosen_process
from callbacks.time_estimates import seconds
from inference_core import Backtest, Chain
from inference_core.basics import Goal, Progress
from inference_core.dynamics import samples_needed
from inference_core.validation import Backtester
from inference_core.work_limits import Workload
from layouts.settings.common import WITH_SEQUENCES, ChainChoice, ChainModel, Guessing

# A backtest guesses from about this many estimates.
_ESTIMATES = 10
# Operations for the refits of a model with memory: for its compiled loops, and for each observation.
_LOADING_A_FIT, _REFITTING = 2e10, 1e6


def backtest_samples(chain: Chain, t: float, limit: float = ANALYSIS_PASS) -> int | None:
    """How many cases keep a backtest near `limit` operations; None for all."""
    in_each = samples_needed(chain, t, limit / _ESTIMATES)
    return in_each and _ESTIMATES * in_each


def cached_backtest(question: Guessing, store: Store, progress: Progress) -> Backtest:
    chain, t = chosen_process(question, store), int(question.t)

    def test() -> Backtest:
        return _tester(chain, question, store).backtest(
            t, question.goal, backtest_samples(chain, t), progress
        )

    return kept(store, _key(question), test, chain)


def backtest_curve(question: ChainChoice, store: Store) -> Callable[[float, Goal, Progress], Backtest]:
    """Gives the figures alone for any t and goal. Each after the first is cheap, above all if t rises."""
    chain = chosen_process(question, store)
    tester = _tester(chain, question, store)
    return lambda t, goal, progress: tester.backtest(
        int(t), goal, backtest_samples(chain, t, ANALYSIS_POINT), progress, figures_only=True
    )


def _tester(chain: Chain, question: ChainModel, store: Store) -> Backtester:
    return Backtester(chain, keep=lambda fit: kept(store, _refits_key(question), fit, chain))


def _key(question: Guessing) -> str:
    """The prior plays no part in a backtest."""
    return content_key("backtest", Guessing.taken_from(question, prior="uniform").in_force())


def _refits_key(question: ChainModel) -> str:
    return content_key("refits", ChainModel.taken_from(question).in_force())


def backtest_seconds(question: Guessing, store: Store) -> float:
    if question.source not in WITH_SEQUENCES or store.get(_key(question)):
        return 0.0
    size = chain_size(question, store)
    one_pass = min(Workload(size.states, question.t, size.links).score, 2 * ANALYSIS_PASS / _ESTIMATES)
    operations = backtest_operations(size.links, size.observations, one_pass)
    if question.memory and not store.get(_refits_key(question)):
        operations += _LOADING_A_FIT + _REFITTING * size.observations
    return seconds(operations)
