"""A whole walk as the Network page shows it, and the part of it that is known while it runs."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from callbacks.tasks.network import answers
from callbacks.tasks.network.answers import Milestone, WalkAnswer
from callbacks.tasks.network.budget import TRIALS, WalkBudget, run_length
from callbacks.tasks.network.points import DashboardWalk, last_before, repays_checkpoints
from callbacks.tasks.shared.description import describe
from callbacks.tasks.shared.pictures import WHOLE_FRAMES_UP_TO, Frame, frame, frames
from callbacks.tasks.shared.shown_states import choose_states
from callbacks.tasks.task import Previewer, preview, stages
from callbacks.time_estimates import seconds
from inference_core import Chain, Change, Measures, Walk, compare, simulate
from inference_core.basics import Array, Progress, portion
from inference_core.gradient_walk import first_lambda_with_gain
from layouts import published
from layouts.settings.network import WalkQuestion
from layouts.settings.pictures import StatesShown

TABLE_1_GAINS = (-0.05, 0.05, 0.10)
_SPACINGS = [m * 10.0**e for e in range(-3, 4) for m in (1, 2, 5)]
_MOST_CURVE_POINTS = 600
# Stops are measured together, with about as many entries as stay in the processor's cache.
_BATCH = 15_000
# On each side. A partial answer is sent again and again, so it has fewer.
_MOST_STEPS_AS_STOPS, _MOST_PARTIAL_STOPS = 34, 12
# Up to this size, walking again to a stop costs little.
_REPLAYED_STATES = 200


class _Stop(NamedTuple):
    lam: float
    measures: Measures
    change: Change
    frame: Frame


class _Side:
    """Evenly spaced steps of one side as stops, however many steps there turn out to be."""

    def __init__(self, most: int) -> None:
        self.stops: list[_Stop] = []
        #: The latest step, unless it is the last of the stops.
        self.tip: tuple[float, Measures, Chain] | None = None
        self._most, self._stride, self._steps = most, 1, 0

    def next_is_a_stop(self) -> bool:
        self._steps += 1
        if self._steps % self._stride == 0 and len(self.stops) == self._most:
            self.stops, self._stride = self.stops[1::2], 2 * self._stride
        return self._steps % self._stride == 0


class Survey:
    """A small chain's stops are round values of λ, found once both ends are known. A large chain's are
    steps of the walk, recorded on the way, since coming back to them would mean walking again.
    """

    def __init__(self, walk: DashboardWalk, progress: Progress) -> None:
        self._walk, self._progress = walk, progress
        self._states = choose_states(walk.start, StatesShown())
        self._description = describe(walk.given, walk.question)
        most = _MOST_STEPS_AS_STOPS if walk.budget.links_only else _MOST_PARTIAL_STOPS
        self._sides = _Side(most), _Side(most)
        self._origin: list[_Stop] = []
        self._curve: dict[float, Measures] = {}
        self._points_previewed = 0

    def opening(self) -> WalkAnswer:
        """λ = 0 alone."""
        self._record(0.0, self._walk.measure(self._walk.start, self._progress), self._walk.start)
        return self._so_far()

    def whole(self) -> WalkAnswer:
        walk, budget = self._walk, self._walk.budget
        walking = min(0.9, seconds(budget.operations) / survey_seconds(budget))
        recorded = budget.links_only or isinstance(self._progress, Previewer)
        path = walk.take(portion(self._progress, 0, walking), on_point=self._record if recorded else None)
        if budget.links_only:
            stops, trials = self._recorded_stops(), None
        else:
            stops, trials = self._round_stops(path, portion(self._report, walking, 0.97))
        if repays_checkpoints(budget):
            walk.checkpoints.close(path)
        reports = stages(portion(self._report, 0.97, 1), [1] * len(TABLE_1_GAINS))
        answer = self._answer(path.lambdas, path.measures, stops)
        answer["milestones"] = list(map(partial(self._milestone, path), TABLE_1_GAINS, reports))
        answer["ends"], answer["trials"] = (path.lower_stop, path.upper_stop), trials
        return answer

    def _stop(self, lam: float, measures: Measures, chain: Chain) -> _Stop:
        start = self._walk.start
        return _Stop(lam, measures, compare(start, chain), frame(chain, start, self._states))

    def _record(self, lam: float, measures: Measures, chain: Chain) -> None:
        self._curve[lam] = measures
        side, budget = self._sides[lam > 0], self._walk.budget
        if lam == 0:
            self._origin = [self._stop(lam, measures, chain)]
        elif side.next_is_a_stop():
            side.stops.append(self._stop(lam, measures, chain))
            side.tip = None
            if budget.links_only and repays_checkpoints(budget):
                self._walk.checkpoints.offer(lam, lambda: chain, 1 / min(budget.steps, 200))
        else:
            side.tip = lam, measures, chain
        preview(self._progress, self._so_far)

    def _report(self, share: float) -> None:
        """Progress after the walk, whose last steps may not have been shown yet."""
        self._progress(share)
        if self._points_previewed < len(self._curve):
            preview(self._progress, self._so_far)

    def _recorded_stops(self) -> list[_Stop]:
        down, up = ([*side.stops, self._stop(*side.tip)] if side.tip else side.stops for side in self._sides)
        return [*down[::-1], *self._origin, *up]

    def _so_far(self) -> WalkAnswer:
        self._points_previewed, lams = len(self._curve), sorted(self._curve)
        return self._answer(np.array(lams), [self._curve[lam] for lam in lams], self._recorded_stops())

    def _round_stops(self, path: Walk, progress: Progress) -> tuple[list[_Stop], answers.WalkTrials | None]:
        walk, budget = self._walk, self._walk.budget
        lams = _round_lambdas(path, len(walk.start))
        zero = int(np.searchsorted(lams, 0))
        tried = _spread(budget.simulated_points, len(lams))
        if tried:
            tried = tried - {min(tried, key=lambda k: abs(k - zero))} | {zero}
        outwards = [*range(zero, -1, -1), *range(zero + 1, len(lams))]  # so that Walk.at replays least
        size = max(1, _BATCH // len(walk.start) ** 2)
        batches = [outwards[first : first + size] for first in range(0, len(lams), size)]
        times = [
            len(batch) * budget.stop_seconds + len(tried.intersection(batch)) * budget.simulation_seconds
            for batch in batches
        ]
        stops: dict[int, _Stop] = {}
        trials = {}
        for batch, report in zip(batches, stages(progress, times), strict=True):
            places = lams[batch].tolist()
            chains = [self._chain_at(path, lam, 1 / len(lams)) for lam in places]
            found = map(_Stop, places, *walk.figures_of(chains), frames(chains, walk.start, self._states))
            stops |= zip(batch, found, strict=True)
            for place, (k, chain) in enumerate(zip(batch, chains, strict=True)):
                # Rates can grow without end along a walk, and the jumps to simulate with them.
                if k in tried and run_length(chain, walk.t) <= 2 * budget.run_length + 100:
                    running = portion(report, place / len(batch), (place + 1) / len(batch))
                    trials[k] = simulate(chain, walk.t, trials=TRIALS, seed=k, progress=running)
            report(1)
        done = sorted(trials)
        simulated = answers.trial_columns(lams[done], [trials[k] for k in done]) if done else None
        return [stops[k] for k in sorted(stops)], simulated

    def _chain_at(self, path: Walk, lam: float, share_of_room: float) -> Chain:
        """It leaves the last whole step as a checkpoint, since only from there can a walk go on."""
        if repays_checkpoints(self._walk.budget):
            step = last_before(path.lambdas, lam)
            self._walk.checkpoints.offer(step, partial(path.at, step), share_of_room)
        return path.at(lam)

    def _milestone(self, path: Walk, gain: float, progress: Progress) -> Milestone:
        walk = self._walk
        if (lam := first_lambda_with_gain(path, walk.question.goal, gain, progress)) is None:
            return {"gain": gain, "point": None}
        chain = path.at(lam)
        return {
            "gain": gain,
            "point": answers.walk_point(lam, walk.measure(chain), compare(walk.start, chain)),
        }

    def _answer(self, lams: Array, measures: Sequence[Measures], stops: list[_Stop]) -> WalkAnswer:
        question, budget = self._walk.question, self._walk.budget
        shown = sorted(_spread(_MOST_CURVE_POINTS, len(lams)) | {int(np.searchsorted(lams, 0))})
        stop_lams, stop_measures, changes, pictures = zip(*stops, strict=True)
        return {
            "chain": self._description,
            "states": self._states,
            "goal": question.goal,
            "t": question.horizon,
            "rate_unit": self._walk.rate_unit,
            "links_only": budget.links_only,
            "samples": budget.size.samples,
            "ends": None,
            "curve": answers.curve_columns(lams[shown], [measures[k] for k in shown]),
            "stops": answers.stop_columns(stop_lams, stop_measures, changes),
            "frames": list(pictures),
            "zero": stop_lams.index(0),
            "trials": None,
            "milestones": [{"gain": gain, "point": None} for gain in TABLE_1_GAINS],
            "published": _published_rows(question),
        }


def survey_seconds(budget: WalkBudget) -> float:
    stops = 0 if budget.links_only else min(100, 4 * budget.step_limit)
    simulating = budget.simulated_points * budget.simulation_seconds
    return budget.loading_seconds + seconds(budget.operations) + simulating + stops * budget.stop_seconds


def _round_lambdas(path: Walk, n: int) -> Array:
    """Round values of λ, and both ends. Past `_REPLAYED_STATES`, steps that the walk has kept."""
    if n > _REPLAYED_STATES:
        zero = int(np.searchsorted(path.lambdas, 0))
        sides = path.lambdas[zero::-1], path.lambdas[zero:]
        kept = [side[:: 2 ** (len(side) // _MOST_STEPS_AS_STOPS).bit_length()] for side in sides]
        return np.unique(np.concatenate([*kept, path.lambdas[[0, -1]]]))
    most = min(200, 200_000 // n**2) if n <= WHOLE_FRAMES_UP_TO else min(70, 2 * len(path.lambdas))
    lowest, highest = path.lambdas[0], path.lambdas[-1]
    spacing = next(spacing for spacing in _SPACINGS if highest - lowest <= most * spacing)
    inner = np.arange(math.ceil(lowest / spacing + 0.3), math.floor(highest / spacing - 0.3) + 1) * spacing
    return np.unique(np.concatenate([inner.round(6), [lowest, 0, highest]]) + 0.0)


def _spread(count: int, among: int) -> set[int]:
    return set(np.linspace(0, among - 1, count).round().astype(int).tolist())


def _published_rows(question: WalkQuestion) -> list[answers.PublishedRow]:
    if not published.TABLE_1_SETTINGS.items() <= question.in_force().items():
        return []
    return [
        {"goal": row.goal, "gain": row.gain, "figures": [f"{row.lam:+g}", *row.figures]}
        for row in published.TABLE_1
    ]
