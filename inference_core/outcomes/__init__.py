"""Whether, when and by which way runs get to chosen states."""

from inference_core.outcomes.models import is_estimate, starting_where_cases_enter

__all__ = ["is_estimate", "starting_where_cases_enter"]
