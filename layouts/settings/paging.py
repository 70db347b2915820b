"""Settings of a table that is sorted, searched and paged on the server."""

from typing import Annotated

from pydantic import Field

from layouts.settings.fields import Control, Settings


class TableView(Settings):
    #: The key of a column. Any other text leaves the rows in the table's own order.
    sort: Annotated[str, Field(max_length=40), Control("Sort by")] = ""
    descending: Annotated[bool, Control("Largest first")] = False
    search: Annotated[str, Field(max_length=200), Control("Search", in_fragment=True)] = ""
    page: Annotated[int, Field(ge=1, le=10_000_000), Control("Page")] = 1


class TableRequest(TableView):
    #: For a download: every row that matches, where a page would hold a few.
    all_rows: bool = False
