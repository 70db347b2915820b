"""What a fit knows beyond its rates: where cases were, how far off each rate may be, and what to doubt."""

from dataclasses import astuple, dataclass, replace
from typing import Any

import numpy as np

from inference_core.basics import Array, Indices, InputError, read_only
from inference_core.findings import Finding


@dataclass(frozen=True, eq=False)
class RateGroups:
    """The groups of a fit's cases. Nothing of any one case is kept."""

    names: tuple[str, ...]
    #: Each group's own `Rates`, fitted on the same links as the whole.
    rates: tuple[Any, ...]
    #: Each group's people, and its pairs of consecutive observations.
    cases: tuple[float, ...]
    pairs: tuple[float, ...]
    #: The people who are in none of these groups.
    left_out: float
    #: How often groups dealt by chance differ as much.
    p_value: float


@dataclass(frozen=True, eq=False)
class RateFit:
    #: (n,): the observed prior.
    starts: Array
    #: (k, 2): the origin and the destination of each rate that was fitted.
    links: Indices
    #: (k, 2): 95%.
    intervals: Array
    #: (k, k): each row is an independent error of one standard deviation in the square roots of the rates.
    #: In those the likelihood is nearly normal, even for a rate that is likeliest at 0.
    errors: Array
    findings: tuple[Finding, ...]
    groups: RateGroups | None = None
    #: For the fit of one group, the names of all.
    among: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for part in (self.starts, self.links, self.intervals, self.errors):
            read_only(part)

    def permuted(self, order: Indices) -> "RateFit":
        return replace(self, starts=self.starts[order], links=np.argsort(order)[self.links])

    def described(self) -> dict[str, Any]:
        """As it is stored in JSON and in links, which hold no groups."""
        arrays = {name: part.tolist() for name, part in vars(self).items() if isinstance(part, np.ndarray)}
        return arrays | {"findings": list(map(astuple, self.findings))}


def described_fit(description: Any, n: int) -> RateFit:
    """The way back from `RateFit.described`, for n states."""
    try:
        k = len(description["links"])
        shapes = {"starts": (n,), "links": (k, 2), "intervals": (k, 2), "errors": (k, k)}
        parts = {name: np.array(description[name], float).reshape(shape) for name, shape in shapes.items()}
        findings = tuple(Finding(code, text) for code, text in description["findings"])
        "".join(each.code + each.text for each in findings).encode()
        if not all(np.isfinite(part).all() for part in parts.values()) or parts["links"].max() >= n:
            raise ValueError("out of range")
        if any(parts[name].min() < 0 for name in ("starts", "links", "intervals")):
            raise ValueError("negative")
        if (parts["links"][:, 0] == parts["links"][:, 1]).any():
            raise ValueError("on the diagonal")
    except (ValueError, TypeError, KeyError, OverflowError):
        raise InputError("The record of how the rates were fitted is damaged. Fit them again.") from None
    parts["links"] = parts["links"].astype(np.intp)
    return RateFit(**parts, findings=findings, groups=None, among=())
