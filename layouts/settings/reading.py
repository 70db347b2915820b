"""How a file is to be read. These choices act once, so they are not part of any link."""

from typing import Annotated, Literal, TypeAlias

from pydantic import Field

from layouts.settings.fields import Control, Settings

#: Chains of up to this many states can be edited in the grid.
MAX_EDITED_STATES = 12
#: The states of chains up to this size can be put in order by hand.
MAX_ARRANGED_STATES = 200
#: Files of up to this many bytes travel inside the request; larger ones are uploaded first.
MAX_INLINE_FILE = 100_000

Role: TypeAlias = Literal["id", "time", "state", "states", "from", "to", "path", "weight", "group"]
_Name: TypeAlias = Annotated[str, Field(max_length=1_000)]
_Column: TypeAlias = int | _Name
_Filter: TypeAlias = tuple[_Column, list[_Name]]
_Link: TypeAlias = tuple[_Name, _Name]


class FileOptions(Settings):
    """The options of `read_chain`, which checks their values. None leaves a choice to the reader."""

    columns: Annotated[dict[Role, _Column | list[_Column] | None] | None, Control("Columns")] = None
    kind: Annotated[_Name | None, Control("Kind")] = None
    orientation: Annotated[_Name | None, Control("Orientation")] = None
    decimal: Annotated[_Name | None, Control("Decimal mark")] = None
    time_step: Annotated[float, Field(ge=1e-18, le=1e18), Control("Time step")] = 1.0
    encoding: Annotated[_Name | None, Control("Encoding")] = None
    missing: Annotated[_Name | float | list[_Name | float] | None, Control("Missing values")] = None
    sheet: Annotated[_Column | None, Control("Sheet")] = None
    date_order: Annotated[_Name | None, Control("Dates")] = None
    header_rows: Annotated[int | None, Field(ge=0, le=10_000), Control("Heading rows")] = None
    letter_case: Annotated[_Name | None, Control("Letter case")] = None
    #: As pairs, since the keys of JSON cannot tell a position from a heading.
    where: Annotated[list[_Filter] | None, Field(max_length=20), Control("Keep rows")] = None
    end: Annotated[_Name | dict[_Name, _Column | None] | None, Control("Ends")] = None
    repeats: Annotated[_Name | None, Control("Repeats")] = None
    session_gap: Annotated[_Name | float | None, Control("Pause")] = None
    weights: Annotated[_Name | None, Control("Weights")] = None
    bins: Annotated[int | Annotated[list[float], Field(max_length=1_000)] | None, Control("Bins")] = None
    lag: Annotated[int | None, Control("Lag")] = None
    #: Whether to read as `read_rates` does, which takes the options below.
    continuous: Annotated[bool | None, Control("Time")] = None
    allowed: Annotated[list[_Link] | None, Field(max_length=400), Control("Allowed rates")] = None
    time_unit: Annotated[_Name | None, Control("Rates per")] = None
    #: None takes the likeliest.
    exact: Annotated[bool | list[_Name] | None, Control("Times")] = None
