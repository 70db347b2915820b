"""How a file is to be read. These choices act once, so they are not part of any link."""

from typing import Annotated, Literal

from pydantic import Field

from layouts.settings.fields import Control, Settings

#: Chains of up to this many states can be edited in the grid.
MAX_EDITED_STATES = 12
#: Files of up to this many bytes travel inside the request; larger ones are uploaded first.
MAX_INLINE_FILE = 100_000


class ReadingOptions(Settings):
    kind: Annotated[
        Literal["detect", "probabilities", "percentages", "counts", "rates", "edges", "sequences"],
        Control(
            "Kind",
            "What the numbers are.",
            options={
                "detect": "Detect",
                "probabilities": "Probabilities",
                "percentages": "Percentages",
                "counts": "Counts or weights",
                "rates": "Rates",
                "edges": "Edges: from, to, weight",
                "sequences": "Sequences observed",
            },
        ),
    ] = "detect"
    orientation: Annotated[
        Literal["detect", "rows", "columns"],
        Control(
            "Orientation",
            "Where a step starts.",
            options={"detect": "Detect", "rows": "Rows", "columns": "Columns"},
        ),
    ] = "detect"
    decimal: Annotated[
        Literal["detect", ".", ","],
        Control(
            "Decimal mark",
            "For numbers like 1.500.",
            options={"detect": "Detect", ".": "Point", ",": "Comma"},
        ),
    ] = "detect"
    time_step: Annotated[
        float, Field(ge=1e-18, le=1e18), Control("Time step", "For rates: how long one step lasts.")
    ] = 1.0
