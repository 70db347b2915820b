"""Reading and writing chains. Reading goes through `formats`, `proposal`, `counting` and `interpretation`."""

from inference_core.files.errors import Preview, ReadingError
from inference_core.files.formats.detection import bytes_to_read
from inference_core.files.interpretation import Reading
from inference_core.files.limits import MAX_BYTES, MAX_FILE_BYTES, MAX_STATES
from inference_core.files.names import spreadsheet_text
from inference_core.files.offers import Offers
from inference_core.files.options import DATE_ORDERS, KINDS, ONE_OF, ORIENTATIONS, TIME_UNITS
from inference_core.files.prices import read_prices
from inference_core.files.reading import read_bytes, read_source
from inference_core.files.writing import chain_bytes

__all__ = [
    "DATE_ORDERS",
    "KINDS",
    "MAX_BYTES",
    "MAX_FILE_BYTES",
    "MAX_STATES",
    "ONE_OF",
    "ORIENTATIONS",
    "TIME_UNITS",
    "Offers",
    "Preview",
    "Reading",
    "ReadingError",
    "bytes_to_read",
    "chain_bytes",
    "read_bytes",
    "read_prices",
    "read_source",
    "spreadsheet_text",
]
