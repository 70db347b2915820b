"""The core's `Measures` as the pages get them: one set of figures, or a column of each."""

from collections.abc import Sequence
from typing import TypedDict, cast

import numpy as np

from inference_core import Measures
from inference_core.basics import Array


class MeasureValues(TypedDict):
    prediction_entropy: float
    retrodiction_entropy: float
    initial_entropy: float
    final_entropy: float
    prediction_success: float
    retrodiction_success: float
    blind_prediction_success: float
    blind_retrodiction_success: float


class MeasureColumns(TypedDict):
    prediction_entropy: Array
    retrodiction_entropy: Array
    initial_entropy: Array
    final_entropy: Array
    prediction_success: Array
    retrodiction_success: Array
    blind_prediction_success: Array
    blind_retrodiction_success: Array


def measure_values(measures: Measures) -> MeasureValues:
    return cast(MeasureValues, {name: getattr(measures, name) for name in MeasureValues.__annotations__})


def measure_columns(measures: Sequence[Measures]) -> MeasureColumns:
    columns = {
        name: np.array([getattr(each, name) for each in measures], dtype=float)
        for name in MeasureColumns.__annotations__
    }
    return cast(MeasureColumns, columns)
