"""Powers of a matrix whose entries are too small for a float, such as 2^(−10¹⁸).

Each entry is a mantissa and an exact whole exponent, so ratios of entries keep every digit, where a
logarithm of −10¹⁸ would keep none.
"""

from typing import Any, NamedTuple

import numpy as np

from inference_core.basics import Array, Mask, read_only
from inference_core.numerics.power import RESCALE_FROM, binary_digits, matrix_power, reachable

# A product drops the factors more than this many bits below the largest, which keeps it clear of
# subnormal numbers. A sum is trusted if it is well above what was dropped.
_KEPT_BITS, _TRUSTED = 500, 2.0**-400
_HALVINGS = np.append(0.5 ** np.arange(_KEPT_BITS), 0)
# Below this, an entry of a float's power may have lost digits to underflow.
_FAINT = 1e-250


class Wide(NamedTuple):
    """mantissas × 2^exponents. The exponents are int64, or Python's integers once they outgrow that."""

    mantissas: Array
    exponents: Any

    @classmethod
    def of(cls, values: Array, exponents: Any = 0) -> "Wide":
        mantissas, extra = np.frexp(values)
        return cls(mantissas, (extra.astype(np.int64) + exponents) * (values != 0))

    def part(self, index: Any) -> "Wide":
        return Wide(self.mantissas[index], self.exponents[index])

    def largest_exponents(self, axis: int) -> Any:
        """Along an axis, which is kept."""
        return np.where(self.mantissas > 0, self.exponents, self.exponents.min()).max(
            axis=axis, keepdims=True
        )

    def floats(self, exponents: Any = 0) -> Array:
        """The entries over 2^`exponents`."""
        return np.ldexp(self.mantissas, np.clip(self.exponents - exponents, -1100, 2).astype(np.int32))

    def logs(self) -> Array:
        """−inf for an entry of 0."""
        logs = np.log(self.mantissas, out=np.full(self.mantissas.shape, -np.inf), where=self.mantissas > 0)
        exponents = (
            np.maximum(self.exponents, -(10**300)) if self.exponents.dtype == object else self.exponents
        )
        return logs + np.log(2) * exponents.astype(float)


def wide_power(matrix: Array, t: int, power: Array) -> Wide:
    """T^t, given what floats make of it."""
    if not ((power < _FAINT) & (reachable(matrix, t) > 0)).any():
        return Wide.of(power)
    return _squared_up(matrix, t)


def over_column_sums(power: Wide, prior: Array) -> tuple[Wide, Wide]:
    """M / P, which is 0 in a column that is never reached, and P = p M as a single row."""
    weights = Wide.of(prior[:, None])
    joint = Wide(weights.mantissas * power.mantissas, weights.exponents + power.exponents)
    exponents = joint.largest_exponents(axis=0)
    sums = joint.floats(exponents).sum(axis=0, keepdims=True)
    ratios = np.divide(power.mantissas, sums, out=np.zeros_like(power.mantissas), where=sums > 0)
    return Wide.of(ratios, power.exponents - exponents), Wide.of(sums, exponents)


def posterior_from_power(power: Array, matrix: Array, prior: Array, t: int) -> Array:
    """Bayes' rule for a ready M = T^t, indexed [final, initial]."""
    faint = prior @ power < _FAINT
    if faint.any():
        faint &= np.sign(prior) @ reachable(matrix, t) > 0
    return _posterior(power, prior, faint, _squared_up(matrix, t) if faint.any() else None)


def posterior_through(power: Array, factors: tuple[Array, Array, Array], prior: Array, t: int) -> Array:
    """The same for M = B A^t Q, with `factors` B, A and Q."""
    faint, (first, middle, last) = prior @ power < _FAINT, factors
    weakest = min(each.min(initial=0.5, where=each > 0) for each in (*factors, prior))
    if not faint.any() or t + 3 < float(np.log(_FAINT) / np.log(weakest)):
        return _posterior(power, prior, faint, None)
    wide = _product(Wide.of(first), _squared_up(middle, t)) if t else Wide.of(first)
    return _posterior(power, prior, faint, _product(wide, Wide.of(last)))


def _posterior(power: Array, prior: Array, faint: Mask, wide: Wide | None) -> Array:
    joint = (prior[:, None] * power).T
    result = joint / np.maximum(joint.sum(axis=1, keepdims=True), _FAINT)
    if wide is not None:
        # Reached, but too rarely for a float: Bayes' rule still has an answer.
        ratios, _ = over_column_sums(wide.part(np.s_[:, faint]), prior)
        weights = Wide.of(prior[:, None])
        result[faint] = (
            Wide(ratios.mantissas * weights.mantissas, ratios.exponents + weights.exponents).floats().T
        )
    return read_only(np.ascontiguousarray(result))


def _squared_up(matrix: Array, t: int) -> Wide:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    _, groups = connected_components(csr_array(matrix > 0), connection="strong")
    # Floats serve for the leading digits of t, while even a route of the weakest links cannot underflow.
    safe_steps = np.log(_FAINT) / np.log(matrix.min(initial=0.5, where=matrix > 0))
    digits = binary_digits(t)
    plain = min(len(digits), RESCALE_FROM, max(int(safe_steps).bit_length() - 2, 0))
    base, power = Wide.of(matrix), Wide.of(matrix_power(matrix, t >> (len(digits) - plain)))
    for level, digit in enumerate(digits[plain:], plain):
        if power.exponents.dtype != object and power.exponents.min() < -(2**59):
            power = Wide(power.mantissas, power.exponents.astype(object))
        power = _product(power, power)
        if digit == "1":
            power = _product(power, base)
        if level >= RESCALE_FROM:
            power = _rescaled(power, groups[:, None] == groups)
    return power


def _rescaled(power: Wide, same_group: Mask) -> Wide:
    """Take the rounding out of the rows that mostly stay in their group, where it doubles with each squaring.

    The others are left alone: groups that fade equally fast must be rounded alike, or one would take over.
    """
    values = _scaled(power, 1)
    staying = values.sum(axis=1, where=same_group) > values.sum(axis=1) / 2
    return Wide(power.mantissas / np.where(staying, 2 * values.sum(axis=1), 1)[:, None], power.exponents)


def _scaled(numbers: Wide, exponents: Any) -> Array:
    """The entries over 2^`exponents`, which none exceeds, without the smallest."""
    shifts = np.clip(exponents - numbers.exponents, 0, _KEPT_BITS).astype(np.intp, copy=False)
    return numbers.mantissas * _HALVINGS.take(shifts)


def _product(left: Wide, right: Wide) -> Wide:
    """One product of floats, scaled by row, by column and along the sum; then again for what it lost.

    Rows that need different scales are split until they agree. A single row loses nothing.
    """
    inner = left.largest_exponents(axis=0)
    first = Wide(left.mantissas, left.exponents - inner)
    second = Wide(
        right.mantissas * (left.mantissas.T.max(axis=1, keepdims=True) > 0), right.exponents + inner.T
    )
    by_row, by_column = first.largest_exponents(axis=1), second.largest_exponents(axis=0)
    sums = _scaled(first, by_row) @ _scaled(second, by_column)
    result, lost = Wide.of(sums, by_row + by_column), sums < _TRUSTED
    if len(sums) == 1 or not lost.any():
        return result
    lost &= (left.mantissas > 0).astype(np.float32) @ (right.mantissas > 0).astype(np.float32) > 0
    for rows in np.array_split(np.flatnonzero(lost.any(axis=1)), 2):
        if len(rows):
            via, columns = left.mantissas[rows].any(axis=0), lost[rows].any(axis=0)
            again = _product(left.part(np.ix_(rows, via)), right.part(np.ix_(via, columns)))
            result.mantissas[np.ix_(rows, columns)], result.exponents[np.ix_(rows, columns)] = again
    return result
