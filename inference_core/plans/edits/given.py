"""A change of the user's own, judged as a plan is."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import ROUND_FLOOR, Context
from typing import Any

from inference_core.basics import Goal, InputError, Progress, Time, portion
from inference_core.chains.chain import Chain, checked_process, transitions, with_matrix
from inference_core.chains.editing import changed_to
from inference_core.chains.names import checked_states
from inference_core.checks import positive_number
from inference_core.display import printable
from inference_core.dynamics import Target
from inference_core.plans.edits.search import made_in_order
from inference_core.plans.edits.trials import trials_for
from inference_core.plans.problem.problem import Problem
from inference_core.plans.problem.settings import MAX_EDITS, Settings, checked_settings
from inference_core.plans.result.edit import Edit
from inference_core.plans.result.endings import changed_plan, unchanged_plan
from inference_core.plans.result.listing import transfers_of
from inference_core.plans.result.plan import Plan

_FORM = "(state, less to, more to, amount)"
# A link that an edit is about to open holds this much, which no sum can feel.
_TRACE = 1e-300


def what_if(
    chain: Chain,
    t: Time,
    goal: Goal,
    edits: Iterable[Sequence[Any] | Edit],
    *,
    target: Target = "success",
    harder: bool = False,
    samples: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Plan:
    """Make changes of your own, and see what they do to the guesses, the fates and the time to end.

    Parameters
    ----------
    chain, t, goal, target, harder, samples, seed, progress
        As for `improve`. The chain may have any size.
    edits : list of (state, less to, more to, amount), or of Edit
        Made in order, with states by name. An amount of 0.1 sends 10 fewer of every 100 cases in the state
        one way, and 10 more the other. For rates, the state itself stands for staying.

    Returns
    -------
    Plan
        Its status is "as given", and its gain may be negative. `expected_gain` gives its intervals.

    Examples
    --------
    >>> from inference_core import Chain, what_if
    >>> steps = [[0.5, 0.3, 0.2], [0, 1, 0], [0, 0, 1]]
    >>> desk = Chain(steps, {"waiting": 1}, ["waiting", "solved", "dropped"])
    >>> what_if(desk, 1, "prediction", [("waiting", "dropped", "solved", 0.1)]).fates.round(2).tolist()
    [[0.0, 0.6, 0.4], [0.0, 0.8, 0.2]]
    """
    given, report = _checked_edits(edits, checked_process(chain)), portion(progress, 0, 1)
    options = {"target": target, "harder": harder, "samples": samples, "seed": seed, "count": len(given)}
    settings = checked_settings(chain, t, goal, new_links=chain.continuous, limits_at="end", **options)
    problem = problem_with(
        chain, replace(settings, size=max((edit.amount for edit in given), default=0)), given, report
    )
    if not given:
        plan = unchanged_plan(problem, "as given", "No edit was given.")
    else:
        made, gain, point = made_in_order(
            problem, trials_for(problem), transfers_of(problem, given), portion(report, 0, 0.5)
        )
        ending = "The edits are made as they were given."
        plan = changed_plan(
            problem, point, gain, made, len(made), ("as given", ending), portion(report, 0.5, 1)
        )
    report(1)
    return plan


def problem_with(chain: Chain, settings: Settings, edits: Sequence[Edit], progress: Progress) -> Problem:
    """One whose points have a place for every link that the edits open."""
    from scipy.sparse import csr_array

    matrix = transitions(chain)
    opened = [(edit.row, edit.destination) for edit in edits if not matrix[edit.row, edit.destination]]
    if settings.new_links or not opened:
        return Problem(chain, settings, progress)
    traces = csr_array(([_TRACE] * len(opened), tuple(zip(*opened, strict=True))), shape=matrix.shape)
    return Problem(chain, settings, progress, changed_to(chain, with_matrix(chain, matrix + traces)))


def _checked_edits(edits: Any, chain: Chain) -> tuple[Edit, ...]:
    if isinstance(edits, str) or not isinstance(edits, Iterable):
        raise InputError(f"edits must be a list of {_FORM}.")
    if len(edits := list(edits)) > MAX_EDITS:
        raise InputError(f"edits may hold up to {MAX_EDITS:,} edits, and there are {len(edits):,}.")
    matrix, held, checked = transitions(chain), dict[tuple[int, int], float](), []
    for edit in (_named_edit(each, chain) for each in edits):
        (row, source, to), amount = (edit.row, edit.source, edit.destination), edit.amount
        here, less = (printable(chain.labels[state]) for state in (row, source))
        if source == to:
            raise InputError(
                f"An edit of {here} sends both fewer and more to {less}. Name two different states."
            )
        most = held.get((row, source), float(matrix[row, source]))
        if not (chain.continuous and source == row):
            if amount > most + 1e-12 * matrix[row, source]:
                # Rounded down, so that the figure can be typed back in.
                shown = float(Context(4, ROUND_FLOOR).create_decimal(f"{most:.13g}"))
                earlier = " once the edits before it are made" * ((row, source) in held)
                raise InputError(
                    f"At most {shown:g} can be moved from {here} → {less}{earlier}, not {amount:g}."
                )
            if not (amount := min(amount, most)):
                continue
        held[row, source] = most - amount
        held[row, to] = held.get((row, to), float(matrix[row, to])) + amount
        checked.append(replace(edit, amount=amount))
    return tuple(checked)


def _named_edit(edit: Any, chain: Chain) -> Edit:
    if type(edit) is Edit:
        edit = edit.row, edit.source, edit.destination, edit.amount
    if isinstance(edit, str) or not isinstance(edit, Iterable) or len(parts := list(edit)) != 4:
        raise InputError(f"edits must be a list of {_FORM}, and one is {edit!r:.80}.")
    row, source, destination = checked_states(parts[:3], chain.labels).tolist()
    return Edit(row, source, destination, positive_number(parts[3], "An edit's amount"), 0.0)
