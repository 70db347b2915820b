"""How much work each computation is given. Changing a number here changes results.

Work is counted in operations and never read off a clock, so that a call or a link gives the same answer on
every machine. One operation is a multiply-add inside a dense matrix product; slower steps count as many.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from inference_core.numerics.power import product_count
from inference_core.numerics.storage import FEWEST_SPARSE_STATES, MAX_DENSE_WORK_STATES

#: A search that may open new links holds some tens of n × n arrays, and takes minutes at this size.
MAX_NEW_LINK_STATES = 2_000
#: A schedule holds a matrix for each step: as many entries in all as the largest dense search, and steps
#: few enough to look through.
MAX_SCHEDULE_ENTRIES, MAX_SCHEDULE_STEPS = MAX_NEW_LINK_STATES**2, 100
#: Steps on each side of a walk, unless its caller says otherwise. Ring networks converge in a few hundred.
MAX_WALK_STEPS = 2_000
#: The work for each further point of a curve, as a share of a search: it starts from its neighbour's answer.
CURVE_EFFORT = 0.25
#: The stages of a search within a budget that suggest edits.
LOOKAHEAD_ASCENT = 3
#: For its fate, a case that was followed for more steps than this counts as followed for ever.
FOLLOWED_STEPS = 1_000
#: Where runs settle is found by squaring up to this many states, or substates, and otherwise on links.
MOST_SQUARED_NODES = 200

#: Operations for following one link of a sparse chain, which reads and writes scattered memory.
LINK_VISIT = 100
#: A single pass is dense up to this size, where it takes less time than loading the compiled loops.
QUICK_DENSE_STATES = 1_000
#: An exact pass that a person will wait for.
AFFORDABLE_PASS = 5e11
#: With fewer samples the standard error is itself unsure; more would hardly show.
FEWEST_SAMPLES, MOST_SAMPLES = 100, 10_000

# Operations for each entry of T: in a product, a score, one term of a low-rank update, and a step of ascent.
_PRODUCT_ENTRY, _SCORE_ENTRY, _UPDATE_ENTRY, _ASCENT_ENTRY = 25, 125, 20, 1_750
# NumPy's overhead for a short row or a small product, and for all the calls of a step of ascent.
_ROW, _ASCENT_CALLS = 2_500, 6.25e6

# All the starts together on a small chain, which should answer while a slider moves.
_QUICK_SEARCH = 1.125e9
# Each start on a large chain. Past this, the stages get fewer steps.
_LONG_START = 2.5e11
# Looking ahead for edits that pay only together.
_LOOKAHEAD = 1.25e9
# Measuring the gains of a plan's edits, and following tied guesses: extras, which must not dominate.
_MEASURING, _TIES = 5e9, 1e10
# Searching again on redrawn counts, where more than the fewest redraws are affordable.
_REDRAWING = 8e9
# The walk that a budget's plan is compared with, on links, where it may never reach the budget.
_BASELINE_WALK = 1e13

# α, the share of the starts still climbing, and steps. Making a guess harder ends on many corners at once.
_EASIER = ((2, 1, 8), (3, 0.7, 8), (5, 0.5, 10), (10, 0.3, 10), (40, 0.2, 12), (3000, 0.1, 14))
_HARDER = ((4, 1, 10), (12, 0.5, 20), (40, 0.25, 30), (150, 0.12, 40), (600, 0.1, 40), (4000, 0.05, 30))


def dense_work(n: int, t: int) -> float:
    """For forming M = T^t and reading it once."""
    return float(product_count(t) * n**3 + 2 * _SCORE_ENTRY * n**2)


def squares_substates(k: int, t: int) -> bool:
    """Whether the chain of k substates a state is better raised to a power than followed step by step."""
    return t > 3 and t - 3 > k * product_count(t - 2)


def substate_work(n: int, k: int, t: int) -> float:
    """`dense_work` with k substates for each state."""
    if k == 1 or t == 1:
        return dense_work(n, t)
    passes = 1 + k * product_count(t - 2) if squares_substates(k, t) else t - 2
    return float((passes * n + n / k + _SCORE_ENTRY) * (n * k) ** 2) + dense_work(n, 1)


def fates_work(nodes: int, flows: int, products: float, settles: bool) -> float:
    """For so many products of a vector with the flows, and then for where runs settle."""
    if nodes > MOST_SQUARED_NODES:
        return products * (LINK_VISIT * flows / 4 + 100 * _ROW) + settles * (1e8 + 3e5 * nodes + 2e3 * flows)
    squaring = nodes**3 + 2 * _PRODUCT_ENTRY * nodes**2 + _ROW
    return _SCORE_ENTRY * flows + products * (10 * nodes**2 + _ROW) + settles * 10 * squaring


def streaming_is_cheaper(n: int, t: int, visits: float, k: int = 1) -> bool:
    """Whether to work through M one line at a time, following that many links in all."""
    if n * k > MAX_DENSE_WORK_STATES:
        return True
    return n * k >= FEWEST_SPARSE_STATES and LINK_VISIT * visits < substate_work(n, k, t)


@dataclass(frozen=True)
class Workload:
    """The size of a problem, and the operations that its basic steps take.

    Parameters
    ----------
    n, t : int
        States and steps.
    links : int, optional
        How many links there are, if only they can change.
    visits : float, optional
        The links followed in one exact pass over all starts. By default, what random links would give.
    samples : int, optional
        How many states stand in for all of them.
    scheduled : bool
        Whether each step has a dense matrix of its own.
    substates : int
        How many each state has, in a model with memory.
    fates : float
        The operations for finding where cases finally are, if limits hold there.
    """

    n: int
    t: int
    links: int | None = None
    visits: float | None = None
    samples: int | None = None
    scheduled: bool = False
    substates: int = 1
    fates: float = 0

    @property
    def on_links(self) -> bool:
        """Whether the work follows the links, and not the n × n entries."""
        if self.links is None or self.scheduled:
            return False
        k = 1 if self.t == 1 else self.substates
        return bool(self.samples) or streaming_is_cheaper(self.n, self.t, self._visits, k)

    @property
    def entries(self) -> int:
        return (
            (self.links or 0)
            if self.on_links
            else (self.n * self.substates) ** 2 * (self.t if self.scheduled else 1)
        )

    @property
    def power(self) -> float:
        """For T^t, or one pass over its rows."""
        return self._link_pass if self.on_links else self._dense_power

    @property
    def score(self) -> float:
        return self.power + _SCORE_ENTRY * self.entries + _ROW * self.n + self.fates

    @property
    def ascent_step(self) -> float:
        """A gradient and a projection, for one start."""
        return 3 * self.power + _ASCENT_ENTRY * self.entries + 5 * _ROW * self.n + 2 * self.fates

    @property
    def update(self) -> float:
        """A score after one edit, from a low-rank update of a dense T^t."""
        return Workload(self.n, 1).score + self.t * (_UPDATE_ENTRY * self.n**2 + 5 * _ROW)

    @property
    def trial(self) -> float:
        """A score after one edit, by the cheapest means."""
        if not self.on_links and self.t == 1:
            return 3 * _SCORE_ENTRY * self.n + _ROW
        if not self.on_links:
            return min(self.update, self.score) if self.substates == 1 else self.score
        # Only the states within reach of the edit are followed: about as many as one start reaches.
        touched = min(self._visits / self.n, self.samples or self.n)
        return (touched * self._visits / self.n + 4 * self.entries) * LINK_VISIT + 3 * _ASCENT_CALLS

    @property
    def _dense_power(self) -> float:
        if self.substates > 1:
            return substate_work(self.n, self.substates, self.t)
        products = self.t - 1 if self.scheduled else product_count(self.t)
        return products * (self.n**3 + _PRODUCT_ENTRY * self.n**2 + _ROW)

    @property
    def _link_pass(self) -> float:
        return LINK_VISIT * self._visits * min((self.samples or self.n) / self.n, 1)

    @property
    def _visits(self) -> float:
        if self.visits is not None:
            return self.visits
        links = self.links or self.n**2
        growing = min(self.t, 40)
        per_start = sum(min((links / self.n) ** step, links) for step in range(1, growing + 1))
        return self.n * (per_start + (self.t - growing) * links)


class Stage(NamedTuple):
    """One stage of a search within a budget."""

    sharpness: float
    starts: int
    steps: int


def ascent_stages(size: Workload, harder: bool, share: float = 1) -> list[Stage]:
    """The stages of one search, given `share` of the usual work."""
    schedule = _HARDER if harder else _EASIER
    per_start = size.ascent_step * sum(alive * steps for _, alive, steps in schedule)
    # The smallest chains can afford more steps, and the largest get fewer.
    patience = 2 if size.n <= 8 else min(max(share * _LONG_START / per_start, 0.2), 1)
    starts = min(max(round(share * _QUICK_SEARCH / (patience * per_start)), 4), 200)
    return [
        Stage(alpha, max(1, round(alive * starts)), math.ceil(patience * steps))
        for alpha, alive, steps in schedule
    ]


class EditEffort(NamedTuple):
    """The work for one edit: transfers tried, amounts for each, and how the best amounts are refined."""

    candidates: int
    amounts: int
    finalists: int
    refinements: int


def edit_effort(size: Workload) -> EditEffort:
    """Every transfer is tried on the smallest chains, and a shorter list the more that a trial costs."""
    if size.n <= 8:
        return EditEffort(size.n**2 * (size.n - 1), 16, 64, 22)
    if size.on_links and size.trial > 2.5e10:
        return EditEffort(4, 1, 1, 0)
    if size.trial > 2.5e9:
        return EditEffort(9, 2, 1, 2)
    if size.trial > 7.5e7 or size.on_links:
        return EditEffort(30, 2, 2, 5)
    return EditEffort(min(max(int(1.5e8 / size.trial), 80), 600), 3, 8, 12)


class LookaheadEffort(NamedTuple):
    """Transfers to choose from, plans scored in all, and plans whose amounts are tuned."""

    candidates: int
    trials: int
    finalists: int


def lookahead_effort(size: Workload, count: int, limited: bool = False) -> LookaheadEffort | None:
    """None where too few plans could be scored to do better than one edit at a time."""
    trials = int(_LOOKAHEAD / size.score / (1 + 2 * limited))
    if size.on_links or trials < 100 * count or count > 10:
        return None
    candidates = edit_effort(size).candidates if size.n <= 8 else min(trials // (8 * count), 200)
    finalists = min(trials // (15 * count), 200) if limited else min(max(trials // (500 * count), 1), 24)
    return LookaheadEffort(candidates, trials, finalists)


class SwapEffort(NamedTuple):
    """Under limits on the ends: drafts that grow at each length, transfers tried, and pairs judged."""

    width: int
    candidates: int
    finalists: int


def swap_effort(size: Workload, count: int) -> SwapEffort:
    if size.on_links or (trial := size.trial + size.fates / 10) > 2.5e6:
        return SwapEffort(1, min(edit_effort(size).candidates, 30), 1 if size.trial > 2.5e9 else 2)
    candidates = min(max(int(4e7 / trial), 100), 400)
    return SwapEffort(1, candidates, 2) if count > 8 or size.n > 100 else SwapEffort(2, candidates, 3)


def measured_edits(size: Workload) -> int:
    """How many edits of a budget's plan get a measured gain."""
    return min(max(int(_MEASURING / size.score), 10), 200)


def balanced_parts(size: Workload) -> int:
    """In how many parts a budget's change is scaled to fit the limits on the ends."""
    return min(max(int(_MEASURING / 10 / size.score), 12), 200)


def affordable_ties(size: Workload) -> int:
    """How many tied guesses `influence` follows one by one."""
    return int(_TIES / (2 * size.power + 4 * _SCORE_ENTRY * size.entries + 500 * _ROW))


def refinement_rounds(entries: int) -> int:
    """How many rounds may go into telling states apart. Most chains need three; a path needs n / 2."""
    return min(max(2_000_000 // entries, 4), 100)


def redraw_count(search_operations: float) -> int:
    """How often `expected_gain` searches again. Under six redraws say too little about the spread."""
    return min(max(int(_REDRAWING / search_operations), 6), 20)


def walk_step_operations(size: Workload, finite_difference: bool = False) -> float:
    """One step of the walk: a gradient and its trial steps, about five powers in all."""
    if size.on_links:
        power = 3 * size.score  # on 2 million links, a step was measured at several times the plain count
    else:
        power = product_count(size.t) * (1.125 * size.n**3 + 15 * _ROW) + 2 * _SCORE_ENTRY * size.n**2
    return (5 + finite_difference * size.n**2) * power + 700 * _ROW


def baseline_steps(size: Workload) -> int:
    """The most steps of the walk that a search within a budget is compared with."""
    affordable = max(int(_BASELINE_WALK / walk_step_operations(size)), 100)
    return min(affordable, MAX_WALK_STEPS) if size.on_links else MAX_WALK_STEPS


def improve_operations(size: Workload, harder: bool = False, points: int = 2) -> float:
    """Roughly what `improve` takes, or `budget_curve` with that many `points`."""

    def searching(share: float) -> float:
        stages = ascent_stages(size, harder, share)
        return sum((stage.steps + 2) * (stage.starts * size.ascent_step + _ASCENT_CALLS) for stage in stages)

    # Suits a budget of about 0.2 √n. The walk to a much larger one can take far more steps.
    walking = (100 if harder else 40) * (3 * size.power + 750 * size.entries + 1000 * _ROW)
    listing = measured_edits(size) * size.score + 10 * _ROW * size.entries
    curve = (points - 2) * searching(CURVE_EFFORT) + 3 * walking if points > 2 else 0
    if size.scheduled:
        fixed = improve_operations(replace(size, scheduled=False), harder, points)
        return fixed + searching(1) + listing + (points - 2) * searching(CURVE_EFFORT)
    return searching(1) + walking + listing + curve


def best_edits_operations(size: Workload, count: int) -> float:
    """Roughly what `best_edits` takes if it uses every edit."""
    effort = edit_effort(size)
    refined = sum(max(effort.finalists >> done, 1) for done in range(effort.refinements))
    trials = (effort.candidates * effort.amounts + 4 * refined) * size.trial
    # Under limits on the fates, some two hundred of them are found for each edit.
    return count * (
        trials
        + 200 * size.fates
        + 11 * size.power
        + 2 * _ROW * size.entries
        + 1000 * _ROW * effort.refinements
    )
