"""Records within records, as one flat table."""

from typing import Any

from inference_core.files.formats.archives import chosen_part
from inference_core.files.headings import role
from inference_core.files.limits import check_cells
from inference_core.files.request import Request, quoted
from inference_core.files.table import SAMPLE_ROWS, Table, table_of

Record = dict[str, Any]
_OUTER = "(outer records)"


def read_records(records: list[Record], request: Request) -> Table:
    """One row for each record, or for each event where every record lists its own."""
    records = list(map(_flat, records))
    keys = _keys(records)
    if lists := [key for key in keys[:200] if _lists_events(records[:SAMPLE_ROWS], key)]:
        stand_alone = request.options.columns or any(
            role(key) in ("state", "from") for key in keys if key not in lists
        )
        tables = {key: key for key in [_OUTER] * bool(stand_alone) + lists}
        if (chosen := chosen_part(tables, "table", request)) != _OUTER:
            request.note(f"Each record was read as a case, with its events in {quoted(chosen)}.")
            keys = _keys(records := _events(records, chosen, keys))
    check_cells(len(records) * len(keys))
    return table_of([keys, *(map(entry.get, keys) for entry in records)], 0, unit="Record", header_rows=1)


def _keys(records: list[Record]) -> list[str]:
    return list(dict.fromkeys(key for record in records for key in record))


def _flat(record: Record, prefix: str = "") -> Record:
    """{"action": {"name": x}} as {"action.name": x}."""
    flat: Record = {}
    for key, value in record.items():
        if isinstance(value, dict) and prefix.count(".") < 5:
            flat |= _flat(value, f"{prefix}{key}.")
        else:
            flat[prefix + key] = value
    return flat


def _lists_events(records: list[Record], key: str) -> bool:
    """Not so a pair of coordinates, or a tag or two."""
    lists = [record[key] for record in records if isinstance(record.get(key), list)]
    entries = [entry for each in lists for entry in each[:50]]
    if 2 * len(lists) <= len(records) or any(isinstance(entry, float | list) for entry in entries):
        return False
    return len(entries) > len(lists) * (1 if entries and isinstance(entries[0], dict) else 2)


def _events(records: list[Record], key: str, outer: list[str]) -> list[Record]:
    rows: list[Record] = []
    for number, record in enumerate(records, 1):
        events = record.pop(key) if isinstance(record.get(key), list) else []
        check_cells((len(rows) + len(events)) * len(outer))
        for event in events:
            own = _flat(event) if isinstance(event, dict) else {key: event}
            named = {f"{key}.{name}" if name in record else name: value for name, value in own.items()}
            rows.append({"case": number} | record | named)
    return rows
