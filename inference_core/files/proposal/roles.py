"""A reading of records: which columns have which role. The user states one, or is offered several."""

from collections.abc import Iterable, Mapping
from typing import Any

from inference_core.basics import InputError
from inference_core.files.errors import UntriedChoicesError
from inference_core.files.options import as_list
from inference_core.files.proposal.records import Field, Records
from inference_core.files.request import Request, quoted

#: The columns of each role. An empty list says that none has it.
Roles = dict[str, list[Field]]
_ROLES = ("id", "time", "state", "states", "from", "to", "path", "weight", "group")
_LAYOUTS: tuple[set[str], ...] = ({"state"}, {"states"}, {"from", "to"}, {"path"}, set())
_SINGLE = ("state", "from", "to", "path")
_OPTIONAL = {"id", "time", "weight", "group"}


def stated_roles(columns: Mapping[str, Any], records: Records) -> Roles:
    if unknown := [name for name in columns if name not in _ROLES]:
        raise InputError(f"columns has no role {quoted(unknown[0])}. The roles are {', '.join(_ROLES)}.")
    roles = {
        name: [records.find(column) for column in as_list(value) if column is not None]
        for name, value in columns.items()
    }
    roles = {name: fields for name, fields in roles.items() if fields or name in _OPTIONAL}
    if roles.keys() - _OPTIONAL not in _LAYOUTS or any(len(roles.get(name, ())) > 1 for name in _SINGLE):
        raise InputError(
            "Choose one column as state, several as states, one as path, or one each as from and to."
        )
    if len(roles.get("group", ())) > 1:
        raise InputError("Choose one column as group.")
    used = [field for fields in roles.values() for field in fields]
    if len(set(used)) < len(used):
        raise InputError(f"The {max(used, key=used.count).name} has two roles. Give it one.")
    return roles


def end_fields(records: Records, request: Request) -> dict[str, Field]:
    """The column that counts each end, where the caller names some."""
    end = request.options.end
    return (
        {str(name): records.find(column) for name, column in end.items()} if isinstance(end, Mapping) else {}
    )


def as_columns(roles: Roles, *, by_position: bool = False) -> dict[str, Any]:
    """`roles` as the option `columns`, by heading where a heading finds its column."""

    def key(field: Field) -> str | int:
        unique = not by_position and field.heading and field.records.header.count(field.heading) == 1
        return field.heading if unique else field.position

    keys = {name: list(map(key, roles[name])) for name in _ROLES if name in roles}
    return {
        name: found if len(found) > 1 or name == "states" else next(iter(found), None)
        for name, found in keys.items()
    }


def describe(roles: Roles) -> str:
    names = {name: " and ".join(field.name for field in fields) for name, fields in roles.items() if fields}
    if "from" in roles:
        parts = [f"Links from {names['from']} to {names['to']}"]
    elif "path" in roles:
        parts = [f"One path of states in each cell of {names['path']}"]
    elif "states" in roles:
        first, last = roles["states"][0].name, roles["states"][-1].name
        parts = [f"States in {len(roles['states']):,} columns, from {first} to {last}"]
    else:
        cases = f"one sequence for each value of {names['id']}" if "id" in names else "as one sequence"
        parts = [f"States from {names['state']}", cases, f"in the order of {names.get('time', 'the file')}"]
    if "weight" in roles:
        parts.append(f"weighted by {names['weight']}" if "weight" in names else "each row counting once")
    if "group" in names:
        parts.append(f"in groups by {names['group']}")
    return ", ".join(parts) + "."


def question(text: str, readings: Iterable[Roles]) -> UntriedChoicesError:
    return UntriedChoicesError(
        text, [({"columns": as_columns(roles)}, describe(roles)) for roles in readings]
    )


def either(fields: Iterable[Field], what: str) -> str:
    names = list(dict.fromkeys(field.name for field in fields))[:4]
    return f"{'Either' if names[1:] else 'The'} {' or '.join(names)} could hold {what}."
