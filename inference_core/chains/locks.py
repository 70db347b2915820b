"""The entries of a matrix that a walk or a search must leave as they are: locked ones, and zeros."""

from typing import Any, cast

import numpy as np

from inference_core.basics import InputError, Matrix
from inference_core.chains.chain import Chain
from inference_core.chains.names import in_order_of
from inference_core.checks import real_array, true_or_false
from inference_core.numerics.storage import as_sparse, is_sparse


def checked_locks(locked: Any, chain: Chain) -> Matrix | None:
    """`locked` as an (n, n) boolean matrix, dense or sparse as it came, or None where nothing is locked."""
    if locked is None:
        return None
    n, locks = len(chain), in_order_of(chain.labels, locked, "locked")
    if not is_sparse(locks) and getattr(locks, "dtype", None) != np.bool_:
        locks = real_array(locks, "locked")
    if locks.shape != (n, n):
        raise InputError(f"locked must have the matrix's shape ({n}, {n}), not {locks.shape}.")
    locks = as_sparse(locks.tocsr()) if is_sparse(locks) else np.asarray(locks)
    values = np.asarray(locks.data if is_sparse(locks) else locks)
    if not ((values == 0) | (values == 1)).all():
        raise InputError("locked must hold only True and False.")
    return locks.astype(bool) if values.any() else None


class _Unasked(int):
    def __repr__(self) -> str:
        return "True"


#: The default of `new_links`: true, but told apart from a True that the caller wrote.
WHERE_POSSIBLE = cast(bool, _Unasked(True))


def checked_new_links(new_links: Any, chain: Chain) -> bool:
    if isinstance(new_links, _Unasked):
        return chain.opens_links
    if (asked := true_or_false(new_links, "new_links")) and not chain.opens_links:
        raise InputError(
            "new_links must be False for a model with memory: it knows nothing of a step never seen."
        )
    return asked
