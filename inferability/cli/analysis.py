"""The commands that read a chain from a file: measure, walk and improve."""

import io
import json
import sys
from argparse import Namespace
from contextlib import redirect_stdout
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from inferability.cli.terminal import ProgressLine, print_table, printable
from inference_core import (
    Chain,
    InputError,
    Measures,
    Plan,
    best_edits,
    compare,
    improve,
    measure,
    read_chain,
    walk,
    write_chain,
)
from inference_core.basics import GOALS, Mask
from inference_core.chains.chain import absorbing_states
from inference_core.chains.priors import stationary_prior
from inference_core.files.writing import chain_bytes

_TABLE_ROWS = 21


def _check_output(name: str) -> None:
    """Before the work, which may be long."""
    path = Path(name).expanduser()
    chain_bytes(Chain([[1]]), path.suffix)
    if not path.parent.is_dir():
        raise InputError(f"Cannot write {name!r}: there is no such folder. Choose another path.")


def _read(options: Namespace) -> Chain:
    if output := getattr(options, "output", None):
        _check_output(output)
    with redirect_stdout(io.StringIO()):  # openpyxl prints when it meets a damaged workbook
        chain = read_chain(
            sys.stdin.buffer if options.file == "-" else options.file,
            kind=options.kind,
            orientation=options.orientation,
            decimal=options.decimal,
            time_step=options.time_step,
            max_states=options.max_states,
        )
    if options.prior == "own":
        return chain
    prior = stationary_prior(chain) if options.prior == "stationary" else None
    return Chain(chain.matrix, prior, chain.labels, notes=chain.notes)


def _locked(options: Namespace, chain: Chain) -> Mask:
    def index(name: str) -> int:
        if name not in chain.labels:
            raise InputError(f"There is no state {name!r} to lock. The first are {list(chain.labels[:8])}.")
        return chain.labels.index(name)

    locked = np.zeros(chain.matrix.shape, dtype=bool)
    locked[[index(name) for name in options.lock_state]] = True
    for origin, destination in options.lock:
        locked[index(origin), index(destination)] = True
    return locked


def _print_json(options: Namespace, chain: Chain, findings: dict[str, Any]) -> None:
    about = {"states": len(chain), "labels": chain.labels, "notes": chain.notes, "t": options.steps}
    print(json.dumps(about | findings, indent=2))


def _print_heading(options: Namespace, chain: Chain) -> None:
    print(f"{len(chain):,} state{'s' * (len(chain) > 1)}, t = {options.steps}")
    for note in chain.notes:
        print(f"  {printable(note)}")
    print()


def _print_measures(named: dict[str, Measures]) -> None:
    rows = [["", "right", "blind guess", "entropy (nats)"]]
    for goal in GOALS:
        for name, m in named.items():
            figures = [f"{m.success(goal):.2%}", f"{m.blind_success(goal):.2%}", f"{m.entropy(goal):.6f}"]
            rows.append([f"{goal} {name}".strip(), *figures])
    print_table(rows)


def run_measure(options: Namespace) -> None:
    chain = _read(options)
    measures = measure(chain, options.steps)
    if options.json:
        _print_json(options, chain, asdict(measures))
    else:
        _print_heading(options, chain)
        _print_measures({"": measures})


def run_walk(options: Namespace) -> None:
    if options.at is not None and not options.output:
        raise InputError("--at says which chain to write, so it needs --output.")
    chain = _read(options)
    path = walk(
        chain,
        options.steps,
        options.goal,
        span=options.span,
        step=options.step,
        method=options.method,
        locked=_locked(options, chain),
        progress=ProgressLine("Walking"),
    )
    if options.output:
        write_chain(path.at(path.lambdas[0] if options.at is None else options.at), options.output)
    if options.json:
        points = [{"lambda": lam} | asdict(m) for lam, m in zip(path.lambdas, path.measures, strict=True)]
        ends = {"lower_stop": path.lower_stop, "upper_stop": path.upper_stop}
        _print_json(options, chain, {"goal": options.goal, **ends, "points": points})
        return
    _print_heading(options, chain)
    rows = [["λ", "prediction right", "entropy", "retrodiction right", "entropy"]]
    wanted = np.append(np.linspace(path.lambdas[0], path.lambdas[-1], _TABLE_ROWS), 0)
    for k in np.unique(np.abs(path.lambdas - wanted[:, None]).argmin(axis=1)):
        m = path.measures[k]
        figures = [text for goal in GOALS for text in (f"{m.success(goal):.2%}", f"{m.entropy(goal):.4f}")]
        rows.append([f"{path.lambdas[k]:+.3f}", *figures])
    print_table(rows, text_columns=0)
    print(f"\nλ < 0 makes {options.goal} easier. Lower end: {path.lower_stop}. Upper end: {path.upper_stop}.")


def run_improve(options: Namespace) -> None:
    if options.budget is not None and options.size is not None:
        raise InputError("--size limits single edits, so it goes with --edits and not with --budget.")
    chain = _read(options)
    locked = _locked(options, chain)
    locked[absorbing_states(chain)] |= not options.unlock_absorbing
    problem = (chain, options.steps, options.goal)
    limits = {"target": options.target, "harder": options.harder, "locked": locked}
    limits |= {"new_links": options.new_links, "progress": ProgressLine("Searching")}
    if options.budget is not None:
        plan = improve(*problem, budget=options.budget, **limits)
    else:
        plan = best_edits(
            *problem, count=options.edits, size=0.1 if options.size is None else options.size, **limits
        )
    if options.output:
        write_chain(plan.chain, options.output)
    if options.json:
        _print_json(options, chain, {"goal": options.goal, **_plan_as_json(chain, plan)})
        return
    _print_heading(options, chain)
    _print_edits(options, plan)
    _print_measures({"before": plan.before, "after": plan.after})
    print(f"\n{plan.message}")


def _plan_as_json(chain: Chain, plan: Plan) -> dict[str, Any]:
    places = ("row", "source", "destination")
    return {
        "status": plan.status,
        "message": plan.message,
        "gain": plan.gain,
        "before": asdict(plan.before),
        "after": asdict(plan.after),
        "change": asdict(compare(chain, plan.chain)),
        "edits": [asdict(e) | {name: chain.labels[getattr(e, name)] for name in places} for e in plan.edits],
    }


def _print_edits(options: Namespace, plan: Plan) -> None:
    names, success = plan.chain.labels, options.target == "success"
    rows = [["take from", "give to", "amount", "gain (points)" if success else "gain (nats)"]]
    listed = plan.edits[: min(_TABLE_ROWS, plan.exact_edits)]
    for edit in listed:
        links = [f"{names[edit.row]} → {names[end]}" for end in (edit.source, edit.destination)]
        rows.append(
            [*links, f"{edit.amount:.4f}", f"{100 * edit.gain:+.3f}" if success else f"{edit.gain:+.5f}"]
        )
    if listed:
        print_table(rows, text_columns=2)
        more = len(plan.edits) - len(listed)
        print(f"and {more:,} smaller edits, which --json lists\n" if more else "")
