"""A forecast for each case that has not ended: its next step, its chance of an outcome and its time left.

A *visit* is one observation of a case that is still open. Its *belief* is the chance of each substate, given
the path so far, and its *wait* is the time for which nothing has happened since.
"""

from inference_core.cases.findings import path_findings
from inference_core.cases.forecaster import ends_of

__all__ = ["ends_of", "path_findings"]
