"""What follows from a process taken as exact: success and entropy, the best guesses, and random runs."""

from inference_core.measures.findings import NO_LIFT, leads
from inference_core.measures.paths import sample_paths
from inference_core.measures.shares import gain_interval, share_interval

__all__ = ["NO_LIFT", "gain_interval", "leads", "sample_paths", "share_interval"]
