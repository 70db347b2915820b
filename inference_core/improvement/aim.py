"""The targets, for callers that do not import them from the dynamics yet."""

from inference_core.dynamics import TARGETS

__all__ = ["TARGETS"]
