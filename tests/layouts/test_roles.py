"""The rules behind the importer's menus, run in Node."""

from tests.scripts import run_script

LOG = {"id": [0], "time": [2], "state": [3]}
CHANGES = [
    (LOG, 1, "state", {"id": 0, "time": 2, "state": 1, "weight": None}),
    (LOG, 1, "time", {"id": 0, "time": [1, 2], "state": 3, "weight": None}),
    (LOG, 2, "", {"id": 0, "time": None, "state": 3, "weight": None}),
    (LOG, 0, "weight", {"id": None, "time": 2, "state": 3, "weight": 0}),
    (LOG, 2, "states-onward", {"id": 0, "states": [2, 3, 4], "weight": None}),
    (LOG, 4, "path", {"id": 0, "path": 4, "weight": None}),
    ({"states": [1, 2, 3]}, 2, "", {"id": None, "states": [1, 3], "weight": None}),
    ({"from": [0], "weight": [2]}, 1, "to", {"from": 0, "to": 1, "weight": 2}),
    (LOG, 3, "", "Mark the column that holds the state."),
    (LOG, 1, "from", "Now mark the column that each link goes to."),
    ({"from": [0], "to": [1]}, 0, "to", "Now mark the column that each link comes from."),
]


def test_changing_one_role_leaves_a_reading_or_says_what_is_missing():
    change = """({withRole, stillNeeded, asColumns}, roles, column, choice) => {
        const changed = withRole(roles, column, choice, 5);
        return stillNeeded(changed) || asColumns(changed);
    }"""
    assert run_script("chain/roles.js", change, [each[:3] for each in CHANGES]) == [
        each[3] if isinstance(each[3], str) else {"group": None} | each[3] for each in CHANGES
    ]
