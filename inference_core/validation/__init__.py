"""How often the guesses of an estimate hold on observations that it did not see."""

from inference_core.validation.backtesting import Backtester
from inference_core.validation.horizons import useful_horizon

__all__ = ["Backtester", "useful_horizon"]
