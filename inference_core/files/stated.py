"""What a file says beside its numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from inference_core.basics import Matrix


@dataclass
class Stated:
    kind: str | None = None
    orientation: str | None = None
    labels: Sequence[Any] | None = None
    #: By position or by name.
    prior: Sequence[Any] | Mapping[str, Any] | None = None
    counts: Matrix | None = None
    log_likelihood: float | None = None
    unit_weight: Any = 1.0
    #: As `RateFit.described` gives it.
    fit: Any = None
    #: Whether `write_chain` wrote the file.
    exported: bool = False
