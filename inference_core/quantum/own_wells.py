"""A well from the user's function or formula. What the solver must know of it is found by sampling."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from typing import Any, TypeAlias

import numpy as np

from inference_core.basics import Array, InputError, read_only
from inference_core.quantum.formula import parsed
from inference_core.quantum.grid import natural_grid
from inference_core.quantum.wells import FAR, MAX_LEVELS, WELLS, Well

#: A built-in well's name, a formula, or a function of an array of x.
WellChoice: TypeAlias = str | Callable[[Array], Any]

_RIGHT = np.sinh(np.linspace(0, math.asinh(2 * FAR), 4001)) / 2
#: 0.0015 apart near 0, and 0.3% apart far out.
SAMPLES = read_only(np.concatenate([-_RIGHT[:0:-1], _RIGHT]))
# V is cut off here, far above any level, which also stands in for values that overflow.
_CEILING = 1e12
# Further from 0, a least value would cost the gaps their digits.
_FURTHEST_FLOOR = 1e6
_MOST_POINTS = 1_200


class Shape:
    """The user's function or formula, checked at each call. Its samples tell when a function has changed."""

    def __init__(self, given: WellChoice, name: str) -> None:
        if not isinstance(given, str) and not callable(given):
            raise InputError(f"{name} must be a function of x or a formula, not {type(given).__name__}.")
        self._given, self._name = given, name
        self._sampled = self(SAMPLES).tobytes()

    def __call__(self, x: Array) -> Array:
        function = _parsed(self._given) if isinstance(self._given, str) else self._given
        try:
            with np.errstate(all="ignore"):
                values = np.broadcast_to(function(np.array(x, dtype=float)), np.shape(x))
            return values.astype(float, casting="same_kind")
        except (TypeError, ValueError) as error:
            raise InputError(
                f"{self._name} must take an array of x, out to ±{FAR:,.0f}, "
                f"and give a real number for each: {error}"
            ) from error

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Shape) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(self._sampled)

    def __repr__(self) -> str:
        return repr(self._given)


_parsed = lru_cache(maxsize=32)(parsed)


@dataclass(frozen=True)
class OwnWell(Well):
    choice: WellChoice = ""
    #: The potential at `SAMPLES`.
    heights: Array = field(default_factory=lambda: np.zeros(0), compare=False, repr=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return well_of, (self.choice,)

    def count_below(self, energy: float) -> float:
        """From the samples, since the well may have any number of dips."""
        return float(np.trapezoid(np.sqrt(2 * np.maximum(energy - self.heights, 0)), SAMPLES)) / math.pi

    @cached_property
    def max_levels(self) -> int:
        """As many as fit on a grid, with room for a field to lift them."""

        def too_many(top_level: int) -> bool:
            return natural_grid(self, self.rough_energy(top_level) + 2).size > _MOST_POINTS

        return bisect_left(range(MAX_LEVELS), True, key=too_many) if too_many(MAX_LEVELS - 1) else MAX_LEVELS


def checked_well(choice: Any) -> WellChoice:
    if not isinstance(choice, str):
        choice = Shape(choice._given if isinstance(choice, Shape) else choice, "well")
    elif choice not in WELLS and choice.isalpha() and choice != "x" and len(choice) < 40:
        raise InputError(f"well must be {', '.join(map(repr, WELLS))} or a formula in x, not {choice!r}.")
    well_of(choice)
    return choice


def well_of(choice: WellChoice) -> Well:
    return WELLS[choice] if isinstance(choice, str) and choice in WELLS else own_well(choice)


@lru_cache(maxsize=32)
def own_well(choice: WellChoice) -> OwnWell:
    """For a formula, or a `Shape`."""
    shape = choice if isinstance(choice, Shape) else Shape(choice, "well")
    values = shape(SAMPLES)
    check_defined(values, "The potential")
    values = np.where(np.isnan(values), np.inf, values)
    _check_confines(values)
    floor = _least(shape, int(values.argmin()))
    potential = partial(_above, shape, floor)
    heights = read_only(potential(SAMPLES))
    well = OwnWell(
        f"Well V = {' '.join(choice.split('=')[-1].split())}"
        if isinstance(choice, str)
        else "Well of your own",
        potential,
        partial(_turning_points, heights),
        symmetric=np.allclose(heights, heights[::-1], rtol=1e-13, atol=1e-13),
        floor=floor,
        choice=choice,
        heights=heights,
    )
    if well.count_below(_FURTHEST_FLOOR) < MAX_LEVELS:
        raise InputError("The well is too narrow to solve. Measure x in a smaller unit.")
    if well.max_levels < 3:
        raise InputError("The well is too wide to solve. Measure x in a larger unit, or make it rise faster.")
    return well


def check_defined(values: Array, name: str, x: Array = SAMPLES) -> None:
    """Values may stop being numbers only by overflowing, which their neighbours show."""
    missing, moderate = ~np.isfinite(values), np.abs(values) < 1e30
    edges = missing & (np.append(moderate[1:], False) | np.append(False, moderate[:-1]) | missing.all())
    if edges.any():
        place = min(x[edges], key=abs)
        raise InputError(f"{name} is not a finite number at x = {place:.3g}. It must be defined for every x.")


def _check_confines(values: Array) -> None:
    for side, outwards in (("left", values[len(_RIGHT) - 1 :: -1]), ("right", values[len(_RIGHT) - 1 :])):
        near, far = (float(outwards[distance < _RIGHT].min()) for distance in (FAR / 100, FAR / 2))
        if far < min(near + 1, _CEILING) or far < 0 or far <= values.min():
            raise InputError(
                f"The potential does not confine the particle: it must keep rising to the {side}."
            )


def _least(shape: Shape, lowest: int) -> float:
    """Closing in on the lowest sample also finds a pole that lies between two."""
    x = SAMPLES
    for _ in range(6):
        x = np.linspace(x[max(lowest - 1, 0)], x[min(lowest + 1, len(x) - 1)], 101)
        values = np.nan_to_num(shape(x), nan=np.inf)
        lowest = int(values.argmin())
    if abs(least := float(values[lowest])) > _FURTHEST_FLOOR:
        raise InputError(
            f"The potential's least value must be within ±{_FURTHEST_FLOOR:,.0f}, "
            f"and near x = {round(x[lowest], 6) + 0:.3g} it is {least:.3g}."
        )
    return least


def _above(shape: Shape, floor: float, x: Array) -> Array:
    return np.fmin(shape(x) - floor, _CEILING)


def _turning_points(heights: Array, energy: float) -> tuple[float, float]:
    energy = max(energy, float(heights.min()))

    def from_the_left(values: Array) -> float:
        k = int((values <= energy).argmax())
        return float(np.interp(energy, values[[k, k - 1]], SAMPLES[[k, k - 1]])) if k else -FAR

    return from_the_left(heights), -from_the_left(heights[::-1])
