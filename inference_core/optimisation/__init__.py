"""The paper's way of making a chain easier, or harder, to guess: the gradient, and the walk along it."""

from inference_core.optimisation.gradient import METHODS, Method
from inference_core.optimisation.milestones import first_lambda_with_gain
from inference_core.optimisation.side import default_step

__all__ = ["METHODS", "Method", "default_step", "first_lambda_with_gain"]
