"""The paper's way of making a chain easier, or harder, to guess: the gradient, and the walk along it."""

from inference_core.gradient_walk.gradient import METHODS, Method
from inference_core.gradient_walk.milestones import first_lambda_with_gain
from inference_core.gradient_walk.side import default_step

__all__ = ["METHODS", "Method", "default_step", "first_lambda_with_gain"]
