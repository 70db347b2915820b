"""What the commands print: a heading and tables for people, JSON and CSV for programs."""

import csv
import json
import math
import sys
import textwrap
from argparse import Namespace
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

from inferability.cli.terminal import print_table
from inference_core import Chain, Finding, Measures, MemoryChain, Rates, SampledMeasures
from inference_core.basics import GOALS
from inference_core.display import counted, printable
from inference_core.files import spreadsheet_text
from inference_core.fitting import fitted_rows

#: About as many rows as fit on a screen.
TABLE_ROWS = 21
_LONGEST_NOTE = 400


def without_nan(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: without_nan(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [without_nan(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_json(options: Namespace, chain: Chain, results: dict[str, Any]) -> None:
    about: dict[str, Any] = {
        "states": len(chain),
        "labels": chain.labels,
        "notes": chain.notes,
        "t": options.steps,
    }
    if isinstance(chain, MemoryChain):
        about["model"] = {"substates": chain.substates, "findings": [*map(asdict, chain.findings)]}
    elif isinstance(chain, Rates) and (intervals := chain.intervals) is not None:
        fit = {
            "rates": chain.matrix.tolist(),
            "intervals": intervals.tolist(),
            "log_likelihood": chain.log_likelihood,
        }
        about["model"] = fit | {"findings": [*map(asdict, chain.findings)]}
    print(json.dumps(without_nan(about | results), indent=2))


def print_csv(headings: Iterable[str], rows: Iterable[Sequence[Any]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(headings)
    for row in map(without_nan, rows):
        writer.writerow([spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in row])


def print_heading(options: Namespace, chain: Chain, remarks: Iterable[str] = ()) -> None:
    print(counted(len(chain), "state") + ("" if options.steps is None else f", t = {options.steps}"))
    for note in (*chain.notes, *remarks):
        print(f"  {textwrap.shorten(printable(note), _LONGEST_NOTE, placeholder=' … (--json has it all)')}")
    print_findings(chain.evidence.findings + (chain.findings if isinstance(chain, MemoryChain) else ()))
    print()
    if isinstance(chain, Rates) and chain.fit is not None:
        headings, rows = fitted_rows(chain)
        print_table([headings, *rows[:TABLE_ROWS]], text_columns=2)
        print(
            f"These are the first of {len(rows)} rates. --json lists them all.\n" * (len(rows) > TABLE_ROWS)
        )


def beyond_the_heading(chain: Chain, findings: Iterable[Finding]) -> tuple[Finding, ...]:
    return tuple(each for each in findings if each not in chain.evidence.findings)


def print_lifts(chain: Chain, lifts: dict[str, float]) -> None:
    """For bins, the bare success says more about their number than about the process."""
    if any(finding.code == "binned" for finding in chain.evidence.findings):
        for goal, lift in lifts.items():
            print(f"{goal.title()}: {100 * lift:+.1f} points over a blind guess.")


def print_measures(named: dict[str, Measures]) -> None:
    rows = [["", "right", "blind guess", "entropy (nats)"]]
    for goal in GOALS:
        for name, m in named.items():
            success, entropy = f"{m.success(goal):.2%}", f"{m.entropy(goal):.6f}"
            if isinstance(m, SampledMeasures):
                success += f" ± {m.success_error(goal):.2%}"
                entropy += f" ± {m.entropy_error(goal):.6f}"
            rows.append([f"{goal} {name}".strip(), success, f"{m.blind_success(goal):.2%}", entropy])
    print_table(rows)


def sampling_remarks(samples: int | None) -> list[str]:
    if samples is None:
        return []
    return [f"Estimated from {samples:,} sampled states; ± is one standard error. --exact uses them all."]


def print_findings(findings: Iterable[Finding]) -> None:
    for finding in findings:
        print(f"  {finding}")
