"""A particle in a well after a change of temperature, and the fields that make it easier to guess."""

from inference_core.quantum.cost import response_operations, search_operations
from inference_core.quantum.densities import level_densities
from inference_core.quantum.field import entropy_slopes
from inference_core.quantum.grid import Grid
from inference_core.quantum.own_wells import WellChoice, well_of
from inference_core.quantum.response import Response, response_curve
from inference_core.quantum.search import best_potential
from inference_core.quantum.shapes import SeriesField, drawn_basis, drawn_positions, drawn_potential
from inference_core.quantum.truncation import truncation
from inference_core.quantum.wells import WELLS

__all__ = [
    "WELLS",
    "Grid",
    "Response",
    "SeriesField",
    "WellChoice",
    "best_potential",
    "drawn_basis",
    "drawn_positions",
    "drawn_potential",
    "entropy_slopes",
    "level_densities",
    "response_curve",
    "response_operations",
    "search_operations",
    "truncation",
    "well_of",
]
