"""The best guess for each state, and how often such guesses hold on observations they did not see."""

from inference_core.validation.horizons import useful_horizon

__all__ = ["useful_horizon"]
