"""The core's findings as the pages get them."""

from collections.abc import Iterable
from typing import TypedDict

from inference_core import Finding


class ShownFinding(TypedDict):
    code: str
    text: str


def shown_findings(findings: Iterable[Finding]) -> list[ShownFinding]:
    return [{"code": finding.code, "text": finding.text} for finding in findings]
