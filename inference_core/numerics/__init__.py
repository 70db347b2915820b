"""Arithmetic on bare matrices, dense or sparse. Nothing here knows what a chain is."""

from inference_core.numerics.power import matrix_power, product_count
from inference_core.numerics.storage import MAX_DENSE_WORK_STATES

__all__ = ["MAX_DENSE_WORK_STATES", "matrix_power", "product_count"]
