"""The commands that change a chain: walk and improve."""

from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from inferability.cli.analysis import backtests_as_json, possible_backtests, print_checks, sample_count
from inferability.cli.output import TABLE_ROWS, print_heading, print_json, print_measures, sampling_remarks
from inferability.cli.reading import read_file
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
from inference_core.basics import GOALS, Sparse
from inference_core.chains.chain import absorbing_states
from inference_core.chains.storage import MAX_DENSE_WORK_STATES
from inference_core.files import chain_bytes
from inference_core.work_limits import MAX_WALK_STEPS

#: A sampled walk never converges, so it needs an end of its own.
_SAMPLED_WALK_STEPS = 20


def _read(options: Namespace) -> Chain:
    """The output's name is checked first, since the work may be long."""
    if options.output:
        path = Path(options.output).expanduser()
        chain_bytes(Chain([[1]]), path.suffix)
        if not path.parent.is_dir():
            raise InputError(
                f"Cannot write {options.output!r}: there is no such folder. Choose another path."
            )
    return read_file(options)


def _position(chain: Chain, name: str) -> int:
    if name not in chain.labels:
        raise InputError(f"There is no state {name!r}. The first are {list(chain.labels[:8])}.")
    return chain.labels.index(name)


def _locked(options: Namespace, chain: Chain, new_links: bool, absorbing: bool = False) -> Sparse:
    """A locked state holds its links, and its zeros too where they could open."""
    from scipy.sparse import csr_array

    n, whole = len(chain), np.zeros(len(chain), dtype=bool)
    whole[[_position(chain, name) for name in options.lock_state]] = True
    whole[absorbing_states(chain)] |= absorbing
    single = np.array([[_position(chain, name) for name in pair] for pair in options.lock], int).reshape(
        -1, 2
    )
    locks = csr_array((np.ones(len(single), dtype=bool), tuple(single.T)), shape=(n, n))
    if new_links and n <= MAX_DENSE_WORK_STATES:
        return locks + csr_array(np.broadcast_to(whole[:, None], (n, n)))
    return locks + (chain.sparse != 0).multiply(whole[:, None])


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
    limits = {
        "target": options.target,
        "harder": options.harder,
        "locked": _locked(options, chain, options.new_links, absorbing=not options.unlock_absorbing),
        "new_links": options.new_links,
        "samples": options.samples if options.new_links else sample_count(options, chain),
        "seed": options.seed,
        "progress": ProgressLine("Searching"),
    }
    if options.budget is not None:
        return improve(*problem, budget=options.budget, **limits)
    size = 0.1 if options.size is None else options.size
    return best_edits(*problem, count=options.edits, size=size, **limits)


def run_improve(options: Namespace) -> None:
    if options.budget is not None and options.size is not None:
        raise InputError("--size limits single edits, so it goes with --edits and not with --budget.")
    chain = _read(options)
    plan = _search(options, chain)
    if options.output:
        write_chain(plan.chain, options.output)
    checks, why_not = possible_backtests(options, chain, [options.goal])
    expected = None
    if chain.counts is not None and plan.edits:
        expected = expected_gain(plan, seed=options.seed, progress=ProgressLine("Checking the gain"))
    if options.json:
        found = _plan_as_json(plan, expected) | backtests_as_json(chain, checks)
        print_json(options, chain, {"goal": options.goal, **found})
        return
    print_heading(options, chain, sampling_remarks(plan.settings.samples))
    _print_edits(plan)
    print_measures({"before": plan.before, "after": plan.after})
    print(f"\n{plan.message}")
    if plan.mostly_blind:
        print("Most of the gain is the blind guess's. --target lift seeks what makes the state worth seeing.")
    print_checks(chain, checks, why_not)
    if expected:
        shown, gain, low, high = (_gain_text(plan, x) for x in (plan.gain, expected.gain, *expected.interval))
        print(f"Expect the plan to gain {gain} {_unit(plan)} ({low} to {high}), not {shown}.")


def _plan_as_json(plan: Plan, expected: ExpectedGain | None) -> dict[str, Any]:
    places, names = ("row", "source", "destination"), plan.chain.labels
    edits = [asdict(edit) | {name: names[getattr(edit, name)] for name in places} for edit in plan.edits]
    for edit, observations in zip(edits, plan.observations or (), strict=False):
        edit["observations"] = observations
    return {
        "status": plan.status,
        "message": plan.message,
        "gain": plan.gain,
        "blind_gain": plan.blind_gain,
        "before": asdict(plan.before),
        "after": asdict(plan.after),
        "change": asdict(compare(plan.original, plan.chain)),
        "edits": edits,
    } | ({"expected_gain": asdict(expected)} if expected else {})


def _unit(plan: Plan) -> str:
    return "nats" if plan.settings.target == "entropy" else "points"


def _gain_text(plan: Plan, gain: float) -> str:
    return f"{gain:+.5f}" if plan.settings.target == "entropy" else f"{100 * gain:+.3f}"


def _print_edits(plan: Plan) -> None:
    names, observations = plan.chain.labels, plan.observations
    rows = [
        ["take from", "give to", "amount", f"gain ({_unit(plan)})", "observations" if observations else ""]
    ]
    listed = plan.edits[: min(TABLE_ROWS, plan.exact_edits)]
    for k, edit in enumerate(listed):
        links = [f"{names[edit.row]} → {names[end]}" for end in (edit.source, edit.destination)]
        seen = f"{observations[k]:,.0f}" if observations else ""
        rows.append([*links, f"{edit.amount:.4f}", _gain_text(plan, edit.gain), seen])
    if listed:
        print_table(rows, text_columns=2)
        more = len(plan.edits) - len(listed)
        print(f"and {more:,} smaller edits, which --json lists\n" if more else "")
