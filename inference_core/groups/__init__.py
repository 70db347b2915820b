"""Whether groups of cases move differently, and where."""

from inference_core.groups.findings import easiest_group

__all__ = ["easiest_group"]
