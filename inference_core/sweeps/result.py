"""What a sweep found: a figure for each setting and seed, and their spread over the seeds."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice, product
from typing import Any

import numpy as np

from inference_core.basics import Array, Goal, read_only
from inference_core.display import Printable, Table, counted
from inference_core.findings import Finding
from inference_core.sweeps.findings import Trouble, sweep_findings

MEASURED = ("success", "blind", "entropy", "gain")
_PRINTED_ROWS = 30


@dataclass(frozen=True, eq=False)
class Sweep(Printable):
    """A goal's measures at each setting and seed.

    Attributes
    ----------
    goal : str
    swept, held : dict
        The values of each swept setting, and the value of each other one.
    seeds : tuple of int
    success, blind, entropy, gain, lift : arrays
        With an axis for each of `swept` in turn, and a last one for the seeds. `gain` is success less
        that at λ = 0, and `lift` is success less the blind guess's. NaN where there is no answer.
    findings : tuple of Finding
    """

    goal: Goal
    swept: Mapping[str, tuple[Any, ...]]
    held: Mapping[str, Any]
    seeds: tuple[int, ...]
    success: Array = field(repr=False)
    blind: Array = field(repr=False)
    entropy: Array = field(repr=False)
    gain: Array = field(repr=False)
    _troubles: Counter[Trouble] = field(repr=False)
    _inherited: tuple[Finding, ...] = field(default=(), repr=False)

    @property
    def lift(self) -> Array:
        return read_only(self.success - self.blind)

    @property
    def findings(self) -> tuple[Finding, ...]:
        return joint_findings([self])

    def _statistics(self, quantity: str) -> dict[str, Array]:
        """Over the seeds that have an answer, with Student's interval. One seed has no spread."""
        from scipy.special import stdtrit

        values = getattr(self, quantity)
        repeats = np.isfinite(values).sum(axis=-1)
        counts, freedom = (np.where(repeats > lost, repeats - lost, np.nan) for lost in (0, 1))
        mean = np.nansum(values, axis=-1) / counts
        sd = np.sqrt(np.nansum((values - mean[..., None]) ** 2, axis=-1) / freedom)
        margin = stdtrit(freedom, 0.975) * sd / np.sqrt(counts)
        return {"mean": mean, "sd": sd, "low": mean - margin, "high": mean + margin}

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each setting and seed."""
        columns = {name: getattr(self, name) for name in MEASURED}
        return self._frame({**self.swept, "seed": self.seeds}, columns)

    def summary(self) -> Any:
        """A pandas DataFrame with a row for each setting, and the `repeats` that have an answer there.

        For `gain`, the mean is `gain_mean`, the standard deviation `gain_sd`, and the 95% interval of the
        mean runs from `gain_low` to `gain_high`. So too for `success`, `blind`, `entropy` and `lift`.
        """
        columns = {"repeats": np.isfinite(self.gain).sum(axis=-1)}
        for name in (*MEASURED, "lift"):
            columns |= {f"{name}_{part}": values for part, values in self._statistics(name).items()}
        return self._frame(self.swept, columns)

    def _frame(self, axes: Mapping[str, Sequence[Any]], columns: Mapping[str, Array]) -> Any:
        import pandas

        axes = {name: [value] for name, value in self.held.items()} | dict(axes)
        settings = pandas.DataFrame(product(*axes.values()), columns=list(axes))
        return settings.assign(**{name: np.ravel(values) for name, values in columns.items()})

    def _table(self) -> Table:
        success, gain = (self._statistics(name) for name in ("success", "gain"))
        rows = []
        for k, setting in enumerate(islice(product(*self.swept.values()), _PRINTED_ROWS)):
            figures = f"{success['mean'].flat[k]:.2%}", f"{100 * gain['mean'].flat[k]:+.2f}"
            spread = [f"{100 * gain['sd'].flat[k]:.2f}"] * (len(self.seeds) > 1)
            names = [f"{value:g}" if isinstance(value, float) else str(value) for value in setting]
            rows.append([*names, *("-" if "nan" in text else text for text in (*figures, *spread))])
        headings = [*self.swept, "success", "gain (points)", *["sd of gain"] * (len(self.seeds) > 1)]
        title = f"Sweep of {self.goal}: {counted(gain['mean'].size, 'setting')}"
        title += f", means over {len(self.seeds):,} seeds" * (len(self.seeds) > 1)
        more = [f"The first {len(rows)} settings are shown."] * (gain["mean"].size > len(rows))
        return Table(title, headings, rows, [*more, *map(str, self.findings)])


def joint_findings(parts: Sequence[Sweep]) -> tuple[Finding, ...]:
    """The findings of several sweeps of any shape or goal, taken as one."""
    inherited = dict.fromkeys(finding for part in parts for finding in part._inherited)
    troubles = sum((part._troubles for part in parts), Counter[Trouble]())
    return *inherited, *sweep_findings(troubles, sum(part.success.size for part in parts))
