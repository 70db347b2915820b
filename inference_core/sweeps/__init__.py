"""A goal's measures over a grid of settings, and over random systems at each."""

from inference_core.sweeps.result import QUANTITIES, Quantity, Statistics, joint_findings
from inference_core.sweeps.study import Study

__all__ = ["QUANTITIES", "Quantity", "Statistics", "Study", "joint_findings"]
