"""Estimates in seconds, for callers that do not count operations yet."""

from inference_core.work_limits import Workload, best_edits_operations, improve_operations


def improve_seconds(n: int, t: int, *, harder: bool = False, points: int = 2) -> float:
    return 4e-11 * improve_operations(Workload(n, t), harder, points)


def best_edits_seconds(n: int, t: int, count: int) -> float:
    return 4e-11 * best_edits_operations(Workload(n, t), count)
