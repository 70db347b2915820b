"""What the commands print, or write, of a plan."""

from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from inferability.cli.analysis import backtests_as_json, possible_backtests, print_checks
from inferability.cli.output import (
    TABLE_ROWS,
    print_findings,
    print_heading,
    print_json,
    print_measures,
    sampling_remarks,
)
from inferability.cli.terminal import ProgressLine, print_table
from inference_core import (
    Chain,
    ExpectedGain,
    Plan,
    compare,
    expected_gain,
    write_chain,
)
from inference_core.outcomes import is_estimate
from inference_core.plans import OBSERVATIONS, LimitsAt, loosenings, moves_of, notable_ends

#: How many states a table of where cases are lists.
_ENDS = 8


def report_plan(options: Namespace, chain: Chain, plan: Plan) -> None:
    if options.output:
        _write_plan(plan, Path(options.output))
    checks, why_not = possible_backtests(options, chain, [options.goal])
    expected = None
    if is_estimate(chain) and plan.edits:
        check = checks[0] if checks else None
        expected = expected_gain(
            plan, seed=options.seed, check=check, progress=ProgressLine("Checking the gain")
        )
    looser = loosenings(plan, progress=ProgressLine("Loosening the limits"))
    if options.json:
        found = (
            _plan_as_json(plan, expected)
            | {"loosenings": list(map(asdict, looser))}
            | backtests_as_json(chain, checks)
        )
        print_json(options, chain, {"goal": options.goal, **found})
        return
    print_heading(options, chain, sampling_remarks(plan.settings.samples))
    print(plan.summary, *(each.text for each in looser), "", sep="\n")
    if plan.edits:
        _print_moves(plan)
        _print_shares(plan, "t", None)
        _print_shares(plan, "end", expected)
        _print_durations(plan, expected)
    print_measures({"before": plan.before, "after": plan.after})
    print(f"\n{plan.message}")
    if plan.settings.target == "lift":
        print("Lift is how much more often the best guess is right than the blind one.")
    if plan.fixed:
        gains = [_gain_text(plan, each.gain) for each in (plan, plan.fixed)]
        print(f"The schedule gains {gains[0]} {_unit(plan)}, where a fixed change gains {gains[1]}.")
    print_findings(each for each in plan.findings if each not in getattr(chain, "findings", ()))
    print_checks(checks, why_not)
    if expected:
        shown, gain, low, high = (_gain_text(plan, x) for x in (plan.gain, expected.gain, *expected.interval))
        print(
            f"Expect the plan to gain {gain} {_unit(plan)} ({low} to {high})"
            + f", not {shown}" * (gain != shown)
            + "."
        )
        print_findings(each for each in expected.findings if each not in plan.findings)


def _write_plan(plan: Plan, path: Path) -> None:
    if plan.schedule is None:
        write_chain(plan.chain, path)
        return
    for number, step in enumerate(plan.schedule.steps, 1):
        write_chain(step, path.with_stem(f"{path.stem}-{number}"))


def _plan_as_json(plan: Plan, expected: ExpectedGain | None) -> dict[str, Any]:
    places, names = ("row", "source", "destination"), plan.chain.labels
    edits = [asdict(edit) | {name: names[getattr(edit, name)] for name in places} for edit in plan.edits]
    for name in OBSERVATIONS:
        for edit, seen in zip(edits, getattr(plan, name) or (), strict=False):
            edit[name] = seen
    moves = [
        {
            "text": move.text,
            "gain": move.gain,
            "edits": [k for each in move.instructions for k in each.places],
        }
        for move in moves_of(plan.original, plan.edits[: plan.exact_edits])
    ]
    found = {
        "status": plan.status,
        "message": plan.message,
        "gain": plan.gain,
        "blind_gain": plan.blind_gain,
        "before": asdict(plan.before),
        "after": asdict(plan.after),
        "change": asdict(compare(plan.original, plan.chain)),
        "edits": edits,
        "moves": moves,
        "summary": plan.summary,
        "drift": plan.drift,
        "fate_drift": plan.fate_drift,
        **{
            name: dict(zip(("before", "after"), getattr(plan, name).tolist(), strict=True))
            for name in ("ends", "fates", "eventual", "durations")
        },
        "findings": list(map(asdict, plan.findings)),
    }
    optional = {
        "spent": plan.spent,
        "gain_error": plan.gain_error,
        "fixed_gain": plan.fixed and plan.fixed.gain,
        "expected_gain": expected
        and {
            name: part.tolist() if isinstance(part, np.ndarray) else part
            for name, part in asdict(expected).items()
        },
    }
    return found | {name: value for name, value in optional.items() if value is not None}


def _unit(plan: Plan) -> str:
    return {"entropy": "nats", "success": "points", "lift": "points of lift"}[plan.settings.target]


def _gain_text(plan: Plan, gain: float) -> str:
    return f"{gain:+.5f}" if plan.settings.target == "entropy" else f"{100 * gain:+.3f}"


def _print_moves(plan: Plan) -> None:
    shown = plan.edits if plan.spent is None else plan.edits[: min(TABLE_ROWS, plan.exact_edits)]
    removes = plan.removes
    for number, move in enumerate(moves_of(plan.original, shown), 1):
        print(
            f"{number}. {'Swap' if move.is_swap else 'Change'}, {_gain_text(plan, move.gain)} {_unit(plan)}"
        )
        for each in move.instructions:
            removed = "None are left (removed)." if removes[each.places[0]] else ""
            print("  ", *filter(None, [each.text, removed, each.evidence]))
    if more := len(plan.edits) - len(shown):
        print(f"and {more:,} smaller edits, which --json lists")


def _print_shares(plan: Plan, at: LimitsAt, expected: ExpectedGain | None) -> None:
    (before, after), drift = (plan.ends, plan.drift) if at == "t" else (plan.fates, plan.fate_drift)
    if np.isnan(drift):
        return
    rows = [[f"cases {plan.whereabouts('here', at)}", "before", "after", *["change, 95%"] * bool(expected)]]
    for k in notable_ends(plan, _ENDS, at):
        interval = ["{:+.2%} to {:+.2%}".format(*expected.fate_intervals[k])] if expected else []
        rows.append([plan.chain.labels[k], f"{before[k]:.2%}", f"{after[k]:.2%}", *interval])
    print()
    print_table(rows)
    print(f"{drift:.2%} of cases {plan.whereabouts('elsewhere', at)}.")


def _print_durations(plan: Plan, expected: ExpectedGain | None) -> None:
    if np.isfinite(plan.durations).all():
        what = "time" if plan.chain.continuous else "number of steps"
        known = expected and np.isfinite(expected.duration_interval).all()
        interval = (
            " (a change of {:+.3g} to {:+.3g})".format(*expected.duration_interval)
            if expected and known
            else ""
        )
        before, after = plan.durations
        print(f"The mean {what} until a case ends goes from {before:.4g} to {after:.4g}{interval}.")
    print()
