"""Whether, when and by which way runs get to chosen states."""

from inference_core.outcomes.models import is_estimate

__all__ = ["is_estimate"]
