"""The best potential at a finite strength λ, climbed for on the ball ‖v‖₂ ≤ λ.

The objective C depends on v through the energies alone, and its slope is Σ_k (∂C/∂E_k) |ψ_k(x)|² with the
waves of the *changed* well. The extremal potential is this slope at v = 0, for entropy.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from inference_core.basics import Array, Goal, InputError, Progress, portion
from inference_core.checks import checked_goal, one_of, positive_number
from inference_core.dynamics import TARGETS, Target
from inference_core.measures.measuring import measure
from inference_core.quantum.field import Field, VanishingDerivativeError, extremal_potential
from inference_core.quantum.grid import Grid, Hamiltonian
from inference_core.quantum.objective import score, smooth_score
from inference_core.quantum.own_wells import well_of
from inference_core.quantum.quench import Quench, checked_quench, checked_steps
from inference_core.quantum.response import apply_field
from inference_core.quantum.shapes import SeriesField
from inference_core.quantum.spectrum import checked_strengths

# α, how many of the starts go on, and the most evaluations for each.
_STAGES = ((40.0, 6, 14), (400.0, 2, 25), (5_000.0, 1, 40))
# On a grid larger than this an evaluation costs enough for the stages to be shortened.
_EASY_GRID, _LARGEST_GRID = 260, 900
# A level is kept this far under the rim of a well that has one, as a share of its distance with no field.
_RIM_CLEARANCE = 0.5


def search_grid(quench: Quench, strength: float) -> Grid:
    """It holds the densities of the kept levels, which ripple twice as fast as their waves."""
    well = replace(well_of(quench.well), symmetric=False)
    # The deepest pit of norm λ is as narrow as the ground state that it binds.
    top, depth = float(quench.energies[-1]) - well.floor, max(strength, strength ** (4 / 3))
    extent = well.extent(top + min(strength, (well.rim - top) * _RIM_CLEARANCE), decay=12)
    grid = Grid.resolving(well, extent, max(2 * math.sqrt(2 * (top + depth)) + 4, 8 * math.sqrt(depth)))
    return replace(grid, size=min(grid.size, _LARGEST_GRID))


def search_stages(grid: Grid) -> list[tuple[float, int, int]]:
    share = min(1, max(0.3, (_EASY_GRID / grid.size) ** 1.5))
    return [(alpha, math.ceil(share * starts), math.ceil(share * steps)) for alpha, starts, steps in _STAGES]


class _Problem:
    """A point is √dx u at the grid's nodes and one slack entry, of any length.

    Dividing by its length puts it on a sphere whose shadow is the ball, so the climb needs no constraint.
    """

    def __init__(self, quench: Quench, t: int, goal: Goal, target: Target, strength: float) -> None:
        self._quench, self._task, self._strength = quench, (t, goal, target), strength
        self.grid = search_grid(quench, strength)
        self.x, widths = (values[1:-1] for values in self.grid.nodes())
        self._roots = np.sqrt(widths)
        self._matrix = Hamiltonian(self.grid).matrix

    def point(self, shape: Array) -> Array:
        scaled = shape * self._roots / max(float(np.abs(shape).max()), 1e-300)
        return np.append(scaled / max(float(np.linalg.norm(scaled)), 1e-300), 0.05)

    def shape(self, point: Array) -> Array:
        return np.asarray(point[:-1] / np.linalg.norm(point) / self._roots)

    def slope(self, shape: Array, sharpness: float) -> tuple[float, Array]:
        """The objective for the field u = `shape`, and its slope as a function of x."""
        energies, waves = np.linalg.eigh(self._matrix + np.diag(self._strength * shape))
        energies, waves = energies[: self._quench.levels], waves[:, : self._quench.levels]
        value, slopes = smooth_score(energies, self._quench, *self._task, sharpness)
        rim, top = self.grid.well.rim, self._quench.energies[-1]
        if rim < math.inf and (excess := (energies[-1] - top) / (rim - top) - _RIM_CLEARANCE) > 0:
            value, slopes[-1] = value - excess**2, slopes[-1] - 2 * excess / (rim - top)
        return value, self._strength * (waves**2 @ slopes) / self._roots**2

    def climb(self, start: Array, sharpness: float, steps: int) -> tuple[float, Array]:
        from scipy.optimize import minimize

        def downhill(point: Array) -> tuple[float, Array]:
            value, slope = self.slope(self.shape(point), sharpness)
            length, by_unit = np.linalg.norm(point), np.append(slope * self._roots, 0)
            return -value, (point * (point @ by_unit) / length**2 - by_unit) / length

        # L-BFGS opens with a step of length 1, which from here turns the shape by about 20°.
        options = {"maxfun": steps, "maxiter": steps, "ftol": 1e-10, "gtol": 1e-10}
        found = minimize(
            downhill, 3 * start / np.linalg.norm(start), jac=True, method="L-BFGS-B", options=options
        )
        return -found.fun, found.x


def best_potential(
    quench: Quench,
    t: int,
    goal: Goal,
    *,
    strength: float = 1.0,
    target: Target = "success",
    progress: Progress | None = None,
) -> Field:
    """The best field that can be found for use at one `strength`, judged by the well's true spectrum.

    It is a local optimum from several starts, and never worse than either extremal potential. It need not
    be symmetric, even where the well is.

    Parameters
    ----------
    quench : Quench
    t : int
        Steps, from 1 to 10,000.
    goal : "prediction" or "retrodiction"
    strength : float
        The λ that `apply_field` will be given; positive, and at most 100.
    target : "success", "lift" or "entropy"
        Raise the success rate, or its lead over the blind guess, or lower the goal's entropy.
    progress : callable, optional
        Called with the share of the work done. An exception raised in it stops the work.

    Returns
    -------
    Field
        Of L² norm at most 1.

    Examples
    --------
    >>> from inference_core import Quench, apply_field, best_potential, measure
    >>> quench = Quench(1, 10)
    >>> field = best_potential(quench, 3, "retrodiction")
    >>> before, after = (measure(apply_field(quench, field, lam).chain, 3) for lam in (0, 1))
    >>> print(f"{after.retrodiction_success - before.retrodiction_success:+.1%}")
    +11.2%
    """
    quench, t, goal = checked_quench(quench), checked_steps(t), checked_goal(goal)
    target, strength = one_of(target, "target", TARGETS), positive_number(strength, "strength")
    checked_strengths([strength])
    problem, extremal = _Problem(quench, t, goal, target, strength), _extremal_fields(quench, t, goal)
    stages = search_stages(problem.grid)
    report, done = portion(progress, 0, 0.9), 0
    points = [problem.point(shape) for shape in _starts(problem, quench, extremal)]
    for sharpness, starts, steps in stages:
        climbed = []
        for point in points[:starts]:
            climbed.append(problem.climb(point, sharpness, steps))
            done += steps
            report(done / sum(count * length for _, count, length in stages))
        points = [point for _, point in sorted(climbed, key=lambda result: -result[0])]
    found = SeriesField.through(quench.well, problem.grid, np.pad(problem.shape(points[0]), 1))
    found = found.scaled(1 / max(1, found.norm))

    def true_score(field: Field) -> float:
        try:
            return score(measure(apply_field(quench, field, strength).chain, t), goal, target)
        except InputError:  # it pushes a level out of the well
            return -math.inf

    best = max([found, *extremal, found.scaled(0)], key=true_score)
    portion(progress, 0, 1)(1)
    return best


def _extremal_fields(quench: Quench, t: int, goal: Goal) -> list[Field]:
    fields = []
    for prior_shift in (True, False):
        with suppress(VanishingDerivativeError):
            fields.append(extremal_potential(quench, t, goal, prior_shift=prior_shift))
    return fields


def _starts(problem: _Problem, quench: Quench, extremal: list[Field]) -> list[Array]:
    """The likeliest to win come first. A climb keeps a symmetric start symmetric, so some are lopsided."""
    x = problem.x
    uphill = problem.slope(np.zeros(len(x)), _STAGES[0][0])[1]
    well = well_of(quench.well)
    left, right = well.turning_points(float(quench.energies[1]) - well.floor)
    pit = np.exp(-((x - 0.2 * left - 0.8 * right) ** 2))
    barrier = np.exp(-((x - (left + right) / 2) ** 2))
    return [uphill, -pit, *(field(x) for field in extremal[:1]), barrier, -barrier, -uphill]
