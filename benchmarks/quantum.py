"""A 41-point response curve against pyslise, a dedicated Schrödinger solver, at equal accuracy.

pyslise runs at the loosest tolerance that is accurate enough, in three ways: handed the field as it is, on
the paper's interval; handed a field rewritten to be cheap to call; and tuned further, to the symmetric half
of a short interval. It finds only the energies, while `response_curve` also measures the chains.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from pyslise import AbstractPyslise, Pyslise, PysliseHalf
from threadpoolctl import threadpool_limits

from benchmarks.timing import best_times, report
from callbacks import time_estimates
from inference_core.basics import Array
from inference_core.quantum import response_operations
from inference_core.quantum.field import Field, extremal_potential
from inference_core.quantum.levels import natural_levels
from inference_core.quantum.quench import Quench
from inference_core.quantum.response import Response, response_curve
from inference_core.quantum.spectrum import TARGET_ERROR

STRENGTHS = np.linspace(-2, 2, 41)
Scalar = Callable[[float], float]
Solver = Callable[[Scalar, float], AbstractPyslise]


def whole_well(potential: Scalar, tolerance: float) -> AbstractPyslise:
    return Pyslise(potential, -15, 15, tolerance)


def half_well(potential: Scalar, tolerance: float) -> AbstractPyslise:
    return PysliseHalf(potential, 10.5, tolerance)


def scalar_field(field: Field) -> Scalar:
    """The oscillator's u(x) by Hermite's recurrence in plain floats, far quicker per call than numpy."""
    terms = [(w, math.sqrt(2 / k), math.sqrt(1 - 1 / k)) for k, w in enumerate(field.weights.tolist(), 1)]

    def value(x: float) -> float:
        total, before, wave = 0.0, 0.0, math.exp(-x * x / 2) / math.pi**0.25
        for weight, rise, fall in terms:
            total += weight * wave * wave
            before, wave = wave, rise * x * wave - fall * before
        return total

    return value


def set_up(solver: Solver, field: Scalar, tolerance: float) -> list[AbstractPyslise]:
    # pyslise solves −ψ″ + Vψ = Eψ, so its potentials and energies are twice ours.
    return [
        solver(lambda x, strength=strength: x * x + 2 * strength * field(x), tolerance)
        for strength in STRENGTHS.tolist()
    ]


def solve(problems: list[AbstractPyslise], levels: int) -> Array:
    return np.array([[e / 2 for _, e in p.eigenvaluesByIndex(0, levels, np.array([0, 1]))] for p in problems])


def race(curve: Callable[[], Response], solver: Solver, field: Scalar, reference: Array) -> None:
    levels = reference.shape[1]
    for tolerance in 10.0 ** -np.arange(7, 12):
        problems = set_up(solver, field, tolerance)
        error = np.abs(solve(problems, levels) - reference).max()
        if error <= TARGET_ERROR:
            break
    ours, with_set_up, without = best_times(
        curve,
        lambda: solve(set_up(solver, field, tolerance), levels),
        lambda: solve(problems, levels),
        rounds=2,
    )
    report(f"largest error of an energy at tolerance {tolerance:g}", error, at_most=TARGET_ERROR)
    report("times faster than pyslise, its set-up counted", with_set_up / ours, at_least=20)
    report("times faster than pyslise, its set-up left out", without / ours)


def against_pyslise(quench: Quench, t: int) -> None:
    print(f"From {quench.initial_temperature:g} to {quench.final_temperature:g}, t = {t}, retrodiction")
    field = extremal_potential(quench, t, "retrodiction")
    cheap = scalar_field(field)
    reference = solve(set_up(whole_well, cheap, 1e-12), quench.levels)
    curve = partial(response_curve, quench, field, t, STRENGTHS)
    report("our curve, ms", 1e3 * best_times(curve)[0])
    report("largest error of an energy", np.abs(curve().energies - reference).max(), at_most=TARGET_ERROR)
    for title, solver, scalar in (
        ("the field as it is", whole_well, lambda x: float(field(x))),
        ("a cheap field", whole_well, cheap),
        ("a cheap field and half of a short interval", half_well, cheap),
    ):
        print(f" pyslise with {title}")
        race(curve, solver, scalar, reference)


def from_scratch(quench: Quench, t: int) -> Response:
    natural_levels.cache_clear()
    return response_curve(quench, extremal_potential(quench, t, "prediction"), t, STRENGTHS)


def against_estimate() -> None:
    print("Potential and curve from scratch, from 10 to 1: time taken over time estimated")
    for well, levels, t in (("harmonic", 30, 3), ("box", 200, 3), ("double", 200, 1000), ("morse", 60, 3)):
        quench = Quench(10, 1, levels=levels, well=well)
        (seconds,) = best_times(partial(from_scratch, quench, t), rounds=1)
        estimate = time_estimates.seconds(response_operations(quench, t))
        report(f"{well}, {levels} levels, t = {t}: {seconds:.3f} s", seconds / estimate)


def main() -> None:
    with threadpool_limits(1):
        against_pyslise(Quench(10, 1), 3)
        against_pyslise(Quench(1, 10), 3)
        against_estimate()


if __name__ == "__main__":
    main()
