"""Reading and writing chains. Reading goes through `formats`, `proposal`, `counting` and `interpretation`."""

from inference_core.files.errors import Preview, ReadingError
from inference_core.files.limits import MAX_BYTES, MAX_FILE_BYTES, MAX_STATES
from inference_core.files.names import spreadsheet_text
from inference_core.files.reading import read_bytes
from inference_core.files.request import DATE_ORDERS, KINDS, ORIENTATIONS
from inference_core.files.writing import chain_bytes

__all__ = [
    "DATE_ORDERS",
    "KINDS",
    "MAX_BYTES",
    "MAX_FILE_BYTES",
    "MAX_STATES",
    "ORIENTATIONS",
    "Preview",
    "ReadingError",
    "chain_bytes",
    "read_bytes",
    "spreadsheet_text",
]
