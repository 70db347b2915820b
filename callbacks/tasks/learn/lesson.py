"""The Learn page's questions: the lesson's figures, the game's rounds and the landscape."""

import math
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from callbacks.cache.store import Store
from callbacks.tasks.learn.diaries import Diaries, diaries
from callbacks.tasks.learn.landscape import two_state_chain, two_state_entropies
from callbacks.tasks.learn.own_chain import about_the_game
from callbacks.tasks.learn.puzzle import game_networks
from callbacks.tasks.shared.measure_columns import MeasureColumns, measure_columns
from callbacks.tasks.task import Task, negligible
from inference_core import Chain, guesses, measure, posterior, ring_network, walk
from inference_core.basics import GOALS, Array, Goal, Indices, Progress
from inference_core.examples import gallery
from inference_core.measures import sample_paths
from layouts.settings.learn import (
    LESSON_RING,
    MAX_DAYS,
    GameQuestion,
    LandscapeQuestion,
    LessonQuestion,
    LessonSettings,
)

ROUNDS = 1_000
_SHARES = np.linspace(0, 1, 101)


class Nudges(MeasureColumns):
    size: list[float]
    matrices: list[Array]


class Descent(MeasureColumns):
    matrices: list[NDArray[np.float32]]


class LessonAnswer(TypedDict):
    labels: tuple[str, ...]
    matrix: Array
    #: For each number of days: M, and the posterior.
    forward: list[Array]
    backward: list[Array]
    days: MeasureColumns
    nudges: Nudges
    descents: dict[Goal, Descent]
    diaries: Diaries


class GameRounds(TypedDict):
    matrix: Array
    #: t + 1 states for each round.
    paths: NDArray[np.uint8]
    #: (n, n): for each state seen, the chance of each hidden one.
    chances: Array
    best_guesses: Indices
    blind_guess: int
    success: float
    blind_success: float


class GameAnswer(TypedDict):
    question: dict[str, str | float]
    labels: tuple[str, ...]
    #: Sentences about a teacher's chain.
    about: list[str]
    before: GameRounds
    after: GameRounds


class LandscapeWalk(TypedDict):
    a: Array
    b: Array
    entropy: list[float]
    success: list[float]
    #: The point at λ = 0.
    start: int


class LandscapeAnswer(TypedDict):
    question: dict[str, str | float]
    shares: Array
    surface: NDArray[np.float32]
    walks: list[LandscapeWalk]


def _lesson(_question: LessonQuestion, _store: Store, _progress: Progress) -> LessonAnswer:
    chain = gallery.weather()
    days = range(1, MAX_DAYS + 1)
    nudges = LessonSettings.control("nudge").stops
    nudged = [_nudged(chain, size) for size in nudges]
    return {
        "labels": chain.labels,
        "matrix": chain.matrix,
        "forward": [np.linalg.matrix_power(chain.matrix, t) for t in days],
        "backward": [posterior(chain, t) for t in days],
        "days": measure_columns([measure(chain, t) for t in days]),
        "nudges": {
            "size": list(nudges),
            "matrices": [each.matrix for each in nudged],
            **measure_columns([measure(each, 1) for each in nudged]),
        },
        "descents": {goal: _descent(goal) for goal in GOALS},
        "diaries": diaries(chain),
    }


def _nudged(chain: Chain, size: float) -> Chain:
    """The paper's operator on the step from the last state to the first."""
    matrix = chain.matrix.copy()
    matrix[-1] += size * (np.eye(len(chain))[0] - matrix[-1])
    return Chain(matrix, chain.prior, chain.labels)


def _descent(goal: Goal) -> Descent:
    ring, t = ring_network(LESSON_RING.n, LESSON_RING.beta, seed=LESSON_RING.seed), LESSON_RING.t
    path = walk(ring, t, goal, span=(-math.inf, 0))
    chains = [path.at(share * path.lambdas[0]) for share in _SHARES]
    return {
        "matrices": [chain.matrix.astype(np.float32) for chain in chains],
        **measure_columns([measure(chain, t) for chain in chains]),
    }


def _game(question: GameQuestion, _store: Store, _progress: Progress) -> GameAnswer:
    before, after = game_networks(question)
    return {
        "question": question.model_dump(),
        "labels": before.labels,
        "about": about_the_game(before, question.hops, question.guess) if question.chain else [],
        "before": _rounds(before, question),
        "after": _rounds(after, question),
    }


def _rounds(chain: Chain, question: GameQuestion) -> GameRounds:
    t, goal = question.hops, question.guess
    measures, forward = measure(chain, t), goal == "prediction"
    power = np.linalg.matrix_power(chain.matrix, t)
    hidden = chain.prior @ power if forward else chain.prior
    generator = np.random.default_rng([question.seed, GOALS.index(goal)])
    return {
        "matrix": chain.matrix,
        "paths": sample_paths(chain, t, ROUNDS, generator).astype(np.uint8),
        "chances": power if forward else posterior(chain, t),
        "best_guesses": guesses(chain, t, goal).best,
        "blind_guess": int(hidden.argmax()),
        "success": measures.success(goal),
        "blind_success": measures.blind_success(goal),
    }


def _landscape(question: LandscapeQuestion, _store: Store, progress: Progress) -> LandscapeAnswer:
    earlier = [tuple(map(float, point.split("-"))) for point in question.earlier.split("_") if point]
    points = [*earlier, (question.a, question.b)]
    walks: list[LandscapeWalk] = []
    for done, (a, b) in enumerate(points):
        path = walk(two_state_chain(a, b, question.p), question.t, question.goal, max_steps=400)
        matrices = np.array([path.at(lam).matrix for lam in path.lambdas])
        walks.append(
            {
                "a": matrices[:, 0, 1],
                "b": matrices[:, 1, 0],
                "entropy": [measures.entropy(question.goal) for measures in path.measures],
                "success": [measures.success(question.goal) for measures in path.measures],
                "start": int(np.searchsorted(path.lambdas, 0)),
            }
        )
        progress((done + 1) / len(points))
    return {
        "question": question.model_dump(),
        "shares": _SHARES,
        "surface": two_state_entropies(_SHARES, question.p, question.t, question.goal).astype(np.float32),
        "walks": walks,
    }


LESSON = Task("lesson", LessonQuestion, _lesson, negligible)
GAME = Task("game", GameQuestion, _game, negligible)
LANDSCAPE = Task("landscape", LandscapeQuestion, _landscape, negligible)
