"""The valid values of a process, with no budget: what the walk and the edits move in."""

from typing import TypeAlias

from inference_core.basics import Mask
from inference_core.dynamics import Dynamics
from inference_core.regions.orthant import Orthant
from inference_core.regions.simplices import Simplices

ValidSet: TypeAlias = Simplices | Orthant


def valid_set(dynamics: Dynamics, locked: Mask | None = None) -> ValidSet:
    """`locked` has the shape of the values, or is None."""
    return Orthant(dynamics, locked) if dynamics.origin.continuous else Simplices(dynamics.layout, locked)
