"""A field from the user's function or formula, taken as it is: of any norm, and perhaps unbounded."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from inference_core.basics import Array, InputError
from inference_core.quantum.field import Field, checked_points
from inference_core.quantum.own_wells import SAMPLES, Shape, WellChoice, check_defined, well_of
from inference_core.quantum.quench import Quench
from inference_core.quantum.wells import FAR


@dataclass(frozen=True, eq=False)
class _BoundedField(Field):
    shape: Shape
    largest: float

    def __call__(self, x: ArrayLike) -> Array:
        return self.shape(checked_points(x))

    @property
    def peak(self) -> float:
        return self.largest

    @property
    def symmetric(self) -> bool:
        return False


def with_own_field(quench: Quench, given: WellChoice, strength: float) -> tuple[Quench, Field | None]:
    """What to solve. V + λu is a well of its own, unless it has hard walls, or still has a rim."""
    well, shape = well_of(quench.well), Shape(given, "field")
    if not strength:
        return quench, None
    if well.hard_walls or (well.bound_levels and abs(shape(np.array(FAR))) < 1e-4):
        left, right = well.extent(well.rim, decay=40)
        x = SAMPLES[(left <= SAMPLES) & (right >= SAMPLES)]
        check_defined(values := shape(x), "The field", x)
        return quench, _BoundedField(quench.well, np.zeros(0), 0.0, shape, float(np.abs(values).max()))
    try:
        return replace(quench, well=lambda x: well.given(x) + strength * shape(x)), None
    except InputError as error:
        raise InputError(f"With this field at strength {strength:g}: {error}") from None
