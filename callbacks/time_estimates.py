"""How long work takes on one ordinary core: the only place that knows seconds.

A task counts its operations and converts them here. The estimate decides whether it runs in the request,
runs as a job or is refused as too long, and how its progress bar is divided. It never decides a result, so
these rates can be retuned freely. What does decide results is in the core's work_limits.py
and in tasks/shared/limits.py.
"""

# A multiply-add inside a dense matrix product, which is the unit of the core's work counts.
_OPERATION = 4e-11
# One NumPy pass over an entry of an array too large for the processor's cache.
_ENTRY = 5e-9
# Following one link of a sparse chain, with its scattered reads.
_LINK = 1e-8
# A step of interpreted Python, or a NumPy call on a small array.
_CALL = 1e-6
# Parsing or formatting one byte of a user's file. Workbooks and XML are the slowest, and set the rate.
_FILE_BYTE = 2e-7


def seconds(
    operations: float = 0, *, entries: float = 0, links: float = 0, calls: float = 0, file_bytes: float = 0
) -> float:
    return (
        _OPERATION * operations + _ENTRY * entries + _LINK * links + _CALL * calls + _FILE_BYTE * file_bytes
    )
