"""Whether, when and by which way runs get to chosen states."""

from inference_core.outcomes.findings import CHANGED, NO_STARTS
from inference_core.outcomes.models import is_estimate

__all__ = ["CHANGED", "NO_STARTS", "is_estimate"]
