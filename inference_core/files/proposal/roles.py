"""A reading of records: which columns have which role. The user states one, or is offered several."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from inference_core.basics import InputError
from inference_core.files.errors import UntriedChoicesError
from inference_core.files.options import as_list
from inference_core.files.proposal.records import Field, Records
from inference_core.files.request import Request, quoted

#: Each role's name in the option `columns`, and in `Roles`.
_NAMES = {name: name for name in ("id", "time", "state", "states", "from", "to", "path", "weight", "group")}
_NAMES |= {"from": "origin", "to": "target"}
_LAYOUTS: tuple[set[str], ...] = ({"state"}, {"states"}, {"origin", "target"}, {"path"}, set())
_OPTIONAL = {"id", "time", "weight", "group"}


@dataclass(frozen=True)
class Roles:
    """The columns of each role. A log has `state`, a wide panel `states`, and links `origin` and `target`."""

    id: Sequence[Field] = ()
    time: Sequence[Field] = ()
    state: Sequence[Field] = ()
    states: Sequence[Field] = ()
    origin: Sequence[Field] = ()
    target: Sequence[Field] = ()
    path: Sequence[Field] = ()
    weight: Sequence[Field] = ()
    group: Sequence[Field] = ()
    #: The columns that the option `end` names. They may have another role too.
    outcome: Sequence[Field] = ()
    #: The roles that are settled, if only in that no column has them. The others may yet be filled in.
    decided: frozenset[str] = frozenset()

    def having(self, **columns: Sequence[Field]) -> "Roles":
        """These roles, with some more decided."""
        dropped = {name for name, fields in columns.items() if not fields} - _OPTIONAL
        changes: dict[str, Any] = {**columns, "decided": self.decided.union(columns) - dropped}
        return replace(self, **changes)

    @property
    def ends(self) -> list[Field]:
        return [*self.origin, *self.target]

    @property
    def used(self) -> list[Field]:
        return [field for name in _NAMES.values() for field in getattr(self, name)]

    def spare(self, fields: Iterable[Field]) -> list[Field]:
        """Those of `fields` that have no role."""
        used = {*self.used, *self.outcome}
        return [field for field in fields if field not in used]


def stated_roles(columns: Mapping[str, Any], records: Records) -> Roles:
    if unknown := [name for name in columns if name not in _NAMES]:
        raise InputError(f"columns has no role {quoted(unknown[0])}. The roles are {', '.join(_NAMES)}.")
    found = {
        _NAMES[name]: [records.find(column) for column in as_list(value) if column is not None]
        for name, value in columns.items()
    }
    roles = Roles().having(**found)
    singles = roles.state, roles.origin, roles.target, roles.path
    if roles.decided - _OPTIONAL not in _LAYOUTS or max(map(len, singles)) > 1:
        raise InputError(
            "Choose one column as state, several as states, one as path, or one each as from and to."
        )
    if len(roles.group) > 1:
        raise InputError("Choose one column as group.")
    if len(set(used := roles.used)) < len(used):
        raise InputError(f"The {max(used, key=used.count).name} has two roles. Give it one.")
    return roles


def end_fields(records: Records, request: Request) -> dict[str, Field]:
    """The column that tells each end, where the caller names some."""
    end = request.options.end if isinstance(request.options.end, Mapping) else {}
    return {str(name): records.find(column) for name, column in end.items() if column is not None}


def as_columns(roles: Roles, *, by_position: bool = False) -> dict[str, Any]:
    """`roles` as the option `columns`, by heading where a heading finds its column."""

    def key(field: Field) -> str | int:
        unique = not by_position and field.heading and field.records.header.count(field.heading) == 1
        return field.heading if unique else field.position

    keys = {name: list(map(key, getattr(roles, own))) for name, own in _NAMES.items() if own in roles.decided}
    return {
        name: found if len(found) > 1 or name == "states" else next(iter(found), None)
        for name, found in keys.items()
    }


def describe(roles: Roles) -> str:
    def names(fields: Sequence[Field]) -> str:
        return " and ".join(field.name for field in fields)

    if roles.ends:
        parts = [f"Links from {names(roles.origin)} to {names(roles.target)}"]
    elif roles.path:
        parts = [f"One path of states in each cell of {names(roles.path)}"]
    elif waves := roles.states:
        parts = [f"States in {len(waves):,} columns, from {waves[0].name} to {waves[-1].name}"]
        parts += [f"each one sequence in the order of {names(roles.time)}"] * bool(roles.time)
    else:
        cases = f"one sequence for each value of {names(roles.id)}" if roles.id else "as one sequence"
        parts = [
            f"States from {names(roles.state)}",
            cases,
            f"in the order of {names(roles.time) or 'the file'}",
        ]
    if "weight" in roles.decided:
        parts.append(f"weighted by {names(roles.weight)}" if roles.weight else "each row counting once")
    if roles.group:
        parts.append(f"in groups by {names(roles.group)}")
    return ", ".join(parts) + "."


def question(text: str, readings: Iterable[Roles]) -> UntriedChoicesError:
    return UntriedChoicesError(
        text, [({"columns": as_columns(roles)}, describe(roles)) for roles in readings]
    )


def either(fields: Iterable[Field], what: str) -> str:
    names = list(dict.fromkeys(field.name for field in fields))[:4]
    return f"{'Either' if names[1:] else 'The'} {' or '.join(names)} could hold {what}."
