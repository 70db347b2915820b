"""Results of the core kept in the cache, so that the questions that build on one share its work."""

import io
import pickle
from collections.abc import Callable
from typing import Any, TypeVar

from callbacks.cache.entries import LONGEST_SECONDS
from callbacks.cache.store import Store
from inference_core import Chain

Result = TypeVar("Result")

_ARRAY_PARTS = {"_frombuffer", "_reconstruct", "scalar", "dtype", "ndarray", "csr_array"}


def kept(
    store: Store, key: str, compute: Callable[[], Result], chain: Chain, seconds: int = LONGEST_SECONDS
) -> Result:
    """`chain` is what the result is about. It and its sequences are referred to, and not stored again."""
    known = [chain] if chain.sequences is None else [chain, chain.sequences]
    if stored := store.get(key):
        result: Result = _Reader(stored, known).load()
        return result
    result, file = compute(), io.BytesIO()
    _Writer(file, known).dump(result)
    store.set(key, file.getvalue(), seconds)
    return result


class _Writer(pickle.Pickler):
    def __init__(self, file: io.BytesIO, known: list[Any]) -> None:
        super().__init__(file, protocol=5)
        self._places = {id(part): place for place, part in enumerate(known)}

    def persistent_id(self, part: object) -> int | None:
        return self._places.get(id(part))


class _Reader(pickle.Unpickler):
    """Builds only arrays and the core's classes, so that whoever can write to the cache cannot run code."""

    def __init__(self, stored: bytes, known: list[Any]) -> None:
        super().__init__(io.BytesIO(stored))
        self._known = known

    def persistent_load(self, place: int) -> Any:
        return self._known[place]

    def find_class(self, module: str, name: str) -> Any:
        package = module.partition(".")[0]
        if package in ("numpy", "scipy") and name in _ARRAY_PARTS:
            return super().find_class(module, name)
        if package == "inference_core" and "." not in name:
            found = super().find_class(module, name)
            if isinstance(found, type) and found.__module__ == module:
                return found
        raise pickle.UnpicklingError(f"A kept result may not hold {module}.{name}.")
