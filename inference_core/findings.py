"""What a result says about itself. Each subject keeps its thresholds and sentences in its own findings.py."""

from dataclasses import dataclass
from typing import Self

from inference_core.display import Printable, Table


@dataclass(frozen=True)
class Finding:
    """Something to know before believing a result. A result's `findings` come gravest first.

    Attributes
    ----------
    code : str
        Its kind, such as "memory". Codes stay the same between releases, while the wording may change.
    text : str
        One plain sentence.

    Examples
    --------
    >>> from inference_core import backtest, read_chain
    >>> [finding.code for finding in backtest(read_chain([list("aabb") * 5] * 30), 1, "prediction").findings]
    ['memory', 'no lift']
    """

    code: str
    text: str

    def __str__(self) -> str:
        return self.text


class Inheriting(Printable):
    """A result whose only findings are its model's. They are no field, so `==` and `asdict` ignore them."""

    findings: tuple[Finding, ...] = ()

    def inheriting(self, findings: tuple[Finding, ...]) -> Self:
        if findings:
            object.__setattr__(self, "findings", findings)
        return self

    def _noted_table(self) -> Table:
        table = self._table()
        return table._replace(notes=[*map(str, self.findings), *table.notes])
