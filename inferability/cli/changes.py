"""The commands that change a chain: walk and improve."""

from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from inferability.cli.analysis import backtests_as_json, possible_backtests, print_checks, sample_count
from inferability.cli.memory import read_model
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
    InputError,
    Plan,
    best_edits,
    compare,
    expected_gain,
    improve,
    walk,
    write_chain,
)
from inference_core.basics import GOALS, Matrix
from inference_core.chains import Mark, absorbing_states, lock_matrix, price_matrix
from inference_core.files import chain_bytes, read_prices, read_source
from inference_core.numerics import MAX_DENSE_WORK_STATES
from inference_core.outcomes import is_estimate
from inference_core.plans import OBSERVATIONS, loosenings, moves_of, notable_ends
from inference_core.work_limits import MAX_WALK_STEPS

#: A sampled walk never converges, so it needs an end of its own.
_SAMPLED_WALK_STEPS = 20
#: How many states the table of where cases end lists.
_ENDS = 8


def _read(options: Namespace) -> Chain:
    """The output's name is checked first, since the work may be long."""
    if options.output:
        path = Path(options.output).expanduser()
        chain_bytes(Chain([[1]]), path.suffix)
        if not path.parent.is_dir():
            raise InputError(
                f"Cannot write {options.output!r}: there is no such folder. Choose another path."
            )
    return read_model(options)


def _position(chain: Chain, name: str) -> int:
    if name not in chain.labels:
        raise InputError(f"There is no state {name!r}. The first are {list(chain.labels[:8])}.")
    return chain.labels.index(name)


def _locked(options: Namespace, chain: Chain, new_links: bool, absorbing: bool = False) -> Matrix:
    named = [*([name] for name in options.lock_state), *options.lock]
    locks: list[Mark] = [tuple(_position(chain, name) for name in names) for names in named]
    locks += [(int(state),) for state in absorbing_states(chain) if absorbing]
    return lock_matrix(locks, chain, new_links)


def _prices(options: Namespace, chain: Chain) -> Matrix | None:
    if options.prices is None:
        return None
    content, name = read_source(options.prices)
    return price_matrix(read_prices(content, name, chain.labels), chain, options.new_links)


def run_walk(options: Namespace) -> None:
    if options.at is not None and not options.output:
        raise InputError("--at says which chain to write, so it needs --output.")
    chain = _read(options)
    samples = sample_count(options, chain)
    new_links = options.new_links
    if new_links is None:
        new_links = len(chain) <= MAX_DENSE_WORK_STATES and samples is None
    usual_steps = MAX_WALK_STEPS if samples is None else _SAMPLED_WALK_STEPS
    path = walk(
        chain,
        options.steps,
        options.goal,
        span=options.span,
        step=options.step,
        method=options.method,
        locked=_locked(options, chain, new_links),
        new_links=new_links,
        max_steps=usual_steps if options.max_steps is None else options.max_steps,
        samples=samples,
        seed=options.seed,
        progress=ProgressLine("Walking"),
    )
    if options.output:
        write_chain(path.at(path.lambdas[0] if options.at is None else options.at), options.output)
    if options.json:
        points = [{"lambda": lam} | asdict(m) for lam, m in zip(path.lambdas, path.measures, strict=True)]
        ends = {"lower_stop": path.lower_stop, "upper_stop": path.upper_stop}
        print_json(options, chain, {"goal": options.goal, **ends, "new_links": new_links, "points": points})
        return
    print_heading(
        options, chain, ["Only existing links change."] * (not new_links) + sampling_remarks(samples)
    )
    rows = [["λ", "prediction right", "entropy", "retrodiction right", "entropy"]]
    wanted = np.append(np.linspace(path.lambdas[0], path.lambdas[-1], TABLE_ROWS), 0)
    for k in np.unique(np.abs(path.lambdas - wanted[:, None]).argmin(axis=1)):
        m = path.measures[k]
        figures = [text for goal in GOALS for text in (f"{m.success(goal):.2%}", f"{m.entropy(goal):.4f}")]
        rows.append([f"{path.lambdas[k]:+.3f}", *figures])
    print_table(rows, text_columns=0)
    print(f"\nλ < 0 makes {options.goal} easier. Lower end: {path.lower_stop}. Upper end: {path.upper_stop}.")


def _search(options: Namespace, chain: Chain) -> Plan:
    problem = (chain, options.steps, options.goal)
    new_links = options.new_links and options.growth is None
    limits: dict[str, Any] = {
        "target": options.target,
        "harder": options.harder,
        "locked": _locked(options, chain, options.new_links, absorbing=not options.unlock_absorbing),
        "new_links": options.new_links,
        "drift": options.drift,
        "avoid": options.avoid,
        "growth": options.growth,
        "samples": options.samples if new_links else sample_count(options, chain),
        "seed": options.seed,
        "progress": ProgressLine("Searching"),
    }
    if options.budget is not None:
        if options.keep:
            raise InputError("--keep limits edits, so it cannot go with --budget.")
        return improve(
            *problem,
            budget=options.budget,
            cost=options.cost,
            prices=_prices(options, chain),
            schedule=options.schedule,
            **limits,
        )
    size = 0.1 if options.size is None else options.size
    return best_edits(*problem, count=options.edits, size=size, keep=options.keep, **limits)


def run_improve(options: Namespace) -> None:
    if options.budget is not None and options.size is not None:
        raise InputError("--size limits single edits, so it goes with --edits and not with --budget.")
    if options.budget is None and (options.cost != "l2" or options.prices or options.schedule):
        raise InputError("--cost, --prices and --schedule say how a budget is spent, so they need --budget.")
    chain = _read(options)
    plan = _search(options, chain)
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
        _print_ends(plan)
    print_measures({"before": plan.before, "after": plan.after})
    print(f"\n{plan.message}")
    if plan.settings.target == "lift":
        print("Lift is how much more often the best guess is right than the blind one.")
    if plan.fixed:
        gains = [_gain_text(plan, each.gain) for each in (plan, plan.fixed)]
        print(f"The schedule gains {gains[0]} {_unit(plan)}, where a fixed change gains {gains[1]}.")
    print_findings(plan.findings)
    print_checks(checks, why_not)
    if expected:
        shown, gain, low, high = (_gain_text(plan, x) for x in (plan.gain, expected.gain, *expected.interval))
        print(
            f"Expect the plan to gain {gain} {_unit(plan)} ({low} to {high})"
            + f", not {shown}" * (gain != shown)
            + "."
        )
        print_findings(expected.findings)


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
        "ends": dict(zip(("before", "after"), plan.ends.tolist(), strict=True)),
        "findings": list(map(asdict, plan.findings)),
    }
    optional = {
        "spent": plan.spent,
        "gain_error": plan.gain_error,
        "fixed_gain": plan.fixed and plan.fixed.gain,
        "expected_gain": expected and asdict(expected),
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


def _print_ends(plan: Plan) -> None:
    (before, after), names = plan.ends, plan.chain.labels
    rows = [[names[k], f"{before[k]:.2%}", f"{after[k]:.2%}"] for k in notable_ends(plan, _ENDS)]
    print()
    print_table([["cases end in", "before", "after"], *rows])
    print(f"{plan.drift:.2%} of cases end elsewhere.\n")
