"""Fitting rates to states that were seen at uneven times.

The names here are those that the dashboard and the commands need beyond the public ones.
"""

from inference_core.chains.rate_fit import RateGroups, described_fit
from inference_core.chains.rates import fitted_rows, with_fit
from inference_core.fitting.figures import success_interval

__all__ = ["RateGroups", "described_fit", "fitted_rows", "success_interval", "with_fit"]
