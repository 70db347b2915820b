"""Chains to start from."""

from inference_core.examples import gallery
from inference_core.examples.networks import karate_club, les_miserables

__all__ = ["gallery", "karate_club", "les_miserables"]
