"""A goal's measures over a grid of settings, and over random systems at each."""

from inference_core.sweeps.result import joint_findings
from inference_core.sweeps.study import Study

__all__ = ["Study", "joint_findings"]
