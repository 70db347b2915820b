"""A particle in a well after a change of temperature, and the fields that make it easier to guess."""

from inference_core.quantum.cost import response_operations
from inference_core.quantum.densities import level_densities
from inference_core.quantum.field import entropy_slopes
from inference_core.quantum.grid import Grid
from inference_core.quantum.response import Response, response_curve
from inference_core.quantum.truncation import truncation
from inference_core.quantum.wells import WELLS

__all__ = [
    "WELLS",
    "Grid",
    "Response",
    "entropy_slopes",
    "level_densities",
    "response_curve",
    "response_operations",
    "truncation",
]
