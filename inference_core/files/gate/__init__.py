"""The gate: whatever reading was proposed, look at what it gives, and ask if that is suspect.

A sign looks at the first rows only, and yields a reason with the readings that would explain it. Those are
tried before anyone is asked. Roles that the caller stated are never questioned.
"""

from inference_core.files.errors import SuspectError
from inference_core.files.gate import logs, tables
from inference_core.files.gate.evidence import Trial, letter_case_matters
from inference_core.files.proposal.records import Records
from inference_core.files.proposal.roles import Roles, as_columns
from inference_core.files.request import Request, Weights

_SIGNS = {
    "state": (logs.certain, logs.reordered, logs.backwards, logs.paired, logs.runs_on, tables.weighted),
    "states": (tables.foreign_row, tables.foreign_column, tables.weighted, tables.runs_down),
    "from": (tables.one_way_out, tables.not_all_happened, tables.runs_down),
}
_CASE_KEPT = ({"letter_case": "keep"}, "Names that differ by case are different states.")
_CASE_IGNORED = ({"letter_case": "ignore"}, "They are one state.")


def check_reading(found: Weights, request: Request, records: Records | None, roles: Roles) -> None:
    told = {} if request.proposed else request.options.columns or {}
    if any(told.get(layout) is not None for layout in (*_SIGNS, "path")):
        return
    if records and records.table.width > 1:
        trial = Trial(records, roles, found, request)
        signs = [sign for layout, signs in _SIGNS.items() if layout in as_columns(roles) for sign in signs]
        own = trial.reading()
        columns = own[0]["columns"] or {}
        doubts = [
            (reason, (choice, meaning))
            for sign in signs
            for reason, (choice, meaning) in sign(trial)
            if all((choice.get("columns") or columns).get(name) == columns.get(name) for name in told)
        ]
        if doubts:
            reasons, rivals = zip(*doubts, strict=True)
            raise SuspectError(" ".join(dict.fromkeys(reasons)), [*rivals[:7], own])
    if (
        found.sequences is not None
        and not request.options.letter_case
        and (name := letter_case_matters(found))
    ):
        reason = f"The spellings of {name} differ only by case, but are followed or reached differently."
        raise SuspectError(reason, [_CASE_KEPT, _CASE_IGNORED])
