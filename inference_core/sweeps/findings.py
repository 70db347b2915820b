"""What a sweep says about its cells."""

from collections import Counter
from typing import Literal, NamedTuple

from inference_core.findings import Finding

_OPENINGS = {
    "no answer": "There is no answer in {share}.",
    "inexact": "The answer is less exact than usual in {share}.",
    "walk ended": "In {share}, the walk can go no further before it reaches λ, so its end is used.",
}


class Trouble(NamedTuple):
    code: Literal["no answer", "inexact", "walk ended"]
    reason: str = ""


def sweep_findings(troubles: Counter[Trouble], cells: int) -> tuple[Finding, ...]:
    """One for each code, with its commonest reason. `troubles` counts cells."""
    findings = []
    for code, opening in _OPENINGS.items():
        reasons = Counter({each.reason: count for each, count in troubles.items() if each.code == code})
        if reasons.total():
            share = f"{reasons.total():,} of {cells:,} cases" if cells > 1 else "this case"
            reason = "For example: " * (len(reasons) > 1) + reasons.most_common(1)[0][0]
            findings.append(Finding(code, f"{opening.format(share=share)} {reason}".strip()))
    return tuple(findings)
