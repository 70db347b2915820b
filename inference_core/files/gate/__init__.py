"""The gate: whatever reading was proposed, look at what it gives.

A reading that is no plausible chain is neither given nor offered. One that is may still be in doubt: a sign
yields a reason with the readings that would explain it, and those are tried before anyone is asked. Roles
that the caller stated are never questioned.
"""

from inference_core.files.errors import ImplausibleError, SuspectError
from inference_core.files.gate import logs, states, tables
from inference_core.files.gate.evidence import Rival, Trial
from inference_core.files.gate.plausibility import flaw_of
from inference_core.files.options import Options
from inference_core.files.proposal.records import Records
from inference_core.files.proposal.roles import Roles, as_columns
from inference_core.files.request import Request, Weights

_SIGNS = {
    "state": (logs.certain, logs.reordered, logs.backwards, logs.paired, logs.runs_on, tables.weighted),
    "states": (tables.foreign_column, tables.weighted, tables.runs_down),
    "from": (tables.one_way_out, tables.not_all_happened, tables.runs_down),
    "path": (),
}
_CASE_KEPT = ({"letter_case": "keep"}, "Names that differ by case are different states.")
_CASE_IGNORED = ({"letter_case": "ignore"}, "They are one state.")


def check_reading(found: Weights, request: Request, records: Records | None, roles: Roles) -> None:
    told = request.told or request.options
    if _names_states(told) or not (records or found.sequences is not None):
        return
    trial = Trial(found, request, roles, records, is_choice=request.told is not None)
    is_open = request.proposed or not _names_states(request.options)  # or else it answers the gate's doubt
    doubts = _doubts(trial) if is_open else []
    rivals = [rival for _, rival in doubts]
    if not told.kind and (flaw := flaw_of(trial)):
        raise ImplausibleError(flaw.reason, [*flaw.rivals, *rivals] * is_open, flaw.remedy)
    if doubts:
        reasons = dict.fromkeys(reason for reason, _ in doubts)
        raise SuspectError(" ".join(reasons), [*rivals[:7], trial.reading()])
    cased = is_open and found.sequences is not None and not request.options.letter_case
    if cased and (name := states.letter_case_matters(found)):
        reason = f"The spellings of {name} differ only by case, but are followed or reached differently."
        raise SuspectError(reason, [_CASE_KEPT, _CASE_IGNORED])


def _names_states(options: Options) -> bool:
    return any((options.columns or {}).get(layout) is not None for layout in _SIGNS)


def _doubts(trial: Trial) -> list[tuple[str, Rival]]:
    """Those whose readings keep to the roles that the caller did state."""
    columns = as_columns(trial.roles)
    told = {} if trial.request.proposed else trial.request.options.columns or {}
    layouts = columns.keys() & _SIGNS if trial.table and trial.table.table.width > 1 else ()
    signs = [*(sign for layout in layouts for sign in _SIGNS[layout]), states.paths_beside, states.unobserved]
    return [
        (reason, (choice, meaning))
        for sign in signs
        for reason, (choice, meaning) in sign(trial)
        if all((choice.get("columns") or columns).get(name) == columns.get(name) for name in told)
    ]
