"""Fitting rates to states that were seen at uneven times.

The names here are those that the dashboard and the commands need beyond the public ones.
"""

from inference_core.chains.rate_fit import described_fit
from inference_core.chains.rates import with_fit
from inference_core.fitting.figures import success_interval

__all__ = ["described_fit", "success_interval", "with_fit"]
