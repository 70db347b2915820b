"""The commands that change a chain: walk, improve and what-if."""

from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from inferability.cli.analysis import sample_count
from inferability.cli.memory import read_model
from inferability.cli.output import (
    TABLE_ROWS,
    print_heading,
    print_json,
    sampling_remarks,
)
from inferability.cli.plan_report import report_plan
from inferability.cli.terminal import ProgressLine, print_table
from inference_core import (
    Chain,
    InputError,
    Plan,
    best_edits,
    improve,
    walk,
    what_if,
    write_chain,
)
from inference_core.basics import GOALS, Matrix
from inference_core.chains import Mark, absorbing_states, lock_matrix, price_matrix
from inference_core.files import chain_bytes, read_prices, read_source
from inference_core.numerics import MAX_DENSE_WORK_STATES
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
        "limits_at": options.limits_at,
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
    report_plan(options, chain, _search(options, chain))


def run_what_if(options: Namespace) -> None:
    try:
        edits = [(*states, float(amount)) for *states, amount in options.edit]
    except ValueError:
        raise InputError("--edit ends with an amount, such as 0.1 for 10 cases in 100.") from None
    chain = _read(options)
    plan = what_if(
        chain,
        options.steps,
        options.goal,
        edits,
        target=options.target,
        harder=options.harder,
        samples=sample_count(options, chain),
        seed=options.seed,
        progress=ProgressLine("Working"),
    )
    report_plan(options, chain, plan)
