"""Reading a chain or rates from a file or an object. A format is told by the content, not by the name."""

import os
import reprlib
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any, cast

from inference_core.basics import InputError, Progress
from inference_core.chains.chain import Chain
from inference_core.chains.rates import Rates
from inference_core.files.interpretation import Reading
from inference_core.files.limits import MAX_BYTES, MAX_FILE_BYTES, MAX_STATES, check_bytes, read_within
from inference_core.files.options import DATE_ORDERS, KINDS, ORIENTATIONS, Options
from inference_core.files.pipeline import read_anything
from inference_core.files.request import Request

__all__ = [
    "DATE_ORDERS",
    "KINDS",
    "MAX_FILE_BYTES",
    "ORIENTATIONS",
    "Reading",
    "read_bytes",
    "read_chain",
    "read_rates",
    "read_source",
]


def read_chain(
    path_or_file: Any,
    *,
    columns: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    missing: Any = None,
    sheet: str | int | None = None,
    kind: str | None = None,
    orientation: str | None = None,
    time_step: float = 1.0,
    decimal: str | None = None,
    date_order: str | None = None,
    header_rows: int | None = None,
    letter_case: str | None = None,
    where: Mapping[Any, Any] | None = None,
    end: str | Mapping[str, Any] | None = None,
    repeats: str = "keep",
    session_gap: Any = None,
    weights: str | None = None,
    bins: Any = None,
    lag: int = 1,
    max_states: int = MAX_STATES,
    max_bytes: int = MAX_BYTES,
    progress: Progress | None = None,
) -> Chain:
    """Read a chain from a matrix, a list of links, a graph or observations, in a file or in memory.

    Parameters
    ----------
    path_or_file : path, file object, DataFrame, networkx graph, dict, array, sequence or list of sequences
    columns : dict, optional
        Each role's heading, or its position from 0: "state" with "id" and "time" for a log; "states" (a list)
        for a wide panel; "from" and "to"; "path"; "weight" (one column, or a list to add up); and "group",
        which is constant within a case. None leaves a role unused. One that is left out is filled in where
        a heading makes it clear.
    encoding : str, optional
    missing : a value or a list, optional
        Marks of a missing observation, besides NA and the like. With [], only empty cells are missing.
    sheet : title or position, optional
    kind : "probabilities", "percentages", "counts" (or "weights"), "rates", "edges" or "sequences", optional
    orientation : "rows" or "columns", optional
        Which are the origins; detected from the sums by default, and rows where they cannot tell.
    time_step : float
        The time over which rates are exponentiated.
    decimal : "." or ",", optional
    date_order : "dmy", "mdy" or "ymd", optional
    header_rows : int, optional
        How many rows stand above the records. The last of them holds the headings.
    letter_case : "keep" or "ignore", optional
        Whether names that differ only by case are different states. By default only short codes are.
    where : dict, optional
        For a column, the value or the list of values whose rows are kept.
    end : str or dict, optional
        The state in which every sequence finishes; or for each such state, the column that tells its cases,
        by counts, yes and no, or dates. Other words make a state each, such as "closed: paid". A case that no
        column claims has not ended, unless one name has None, for all the rest.
    repeats : "keep" or "merge"
        With "merge", a state that follows itself is one visit.
    session_gap : str, timedelta or number, optional
        A longer pause, such as "30min", starts a new sequence. Where times are numbers, so is this.
    weights : "copies" or "survey", optional
        What a case's weight is. By default a survey's, unless its heading speaks of a count.
    bins : int or list of numbers, optional
        Makes states of numbers: so many equally filled bins, or the cuts. A cut belongs to the bin above.
    lag : int
        Count the pairs that are this many observations apart. Intervals allow for their overlap.
    max_states, max_bytes : int
        Larger chains and files are refused. The size once unpacked counts too.
    progress : callable, optional
        Called with the share of the work done.

    Returns
    -------
    Chain
        Its `notes` list every assumption made. An estimate keeps its `counts` and `sequences`.

    Raises
    ------
    AmbiguousInputError
        Where several readings are plausible. Its `choices` are the options for each.

    Examples
    --------
    >>> from inference_core import read_chain
    >>> read_chain([["dry", "dry", "wet"], ["wet", "dry"]]).counts
    array([[1., 1.],
           [1., 0.]])
    """
    options = {name: value for name, value in locals().items() if name != "path_or_file"}
    return _read(path_or_file, _request(**options)).chain


def read_rates(
    path_or_file: Any, *, allowed: Any = None, exact: Any = None, time_unit: str | None = None, **options: Any
) -> Rates:
    """Read a table or a list of rates, or fit rates to states that were seen at uneven times.

    The fit maximises Σ ln exp(Δt Q)[from, to] over pairs of consecutive observations.

    Parameters
    ----------
    path_or_file : whatever `read_chain` takes
    allowed : pairs of states, a dict of each state's destinations, or an (n, n) boolean array, optional
        The rates that may be above 0. By default, those from each state to the ones seen directly after it.
    exact : True or names of states, optional
        True if the rows are the moments of change. Or the states, such as death, whose every entry has a row
        at exactly its time. By default the rows are visits, between which jumps may go unseen.
    time_unit : "second", "minute", "hour", "day", "week", "month" or "year", optional
        For dates, or for numbers under a heading such as "years". By default its own, or one that suits.
    **options
        As for `read_chain`, such as `where`. Observations without times are taken to be `time_step` apart.

    Returns
    -------
    Rates
        A fit has a `log_likelihood`, `intervals` and `findings`, and takes `with_prior("observed")`.

    Examples
    --------
    >>> from inference_core import read_rates
    >>> visits = {"id": [1, 1, 2, 2], "time": [0, 2, 0, 2], "state": ["well", "well", "well", "ill"]}
    >>> read_rates(visits).matrix[0].round(4)  # half fell ill in 2 units of time: ln 2 / 2
    array([-0.3466,  0.3466])
    """
    request = _request(continuous=True, allowed=allowed, exact=exact, time_unit=time_unit, **options)
    return cast(Rates, _read(path_or_file, request).chain)


def read_bytes(data: bytes, name: str = "", **options: Any) -> Reading:
    """As `read_chain`, or with `continuous=True` as `read_rates`. The result also tells how it was read."""
    return read_anything(data, _request(**options), name)


def read_source(source: str | os.PathLike[str] | IO[Any], max_bytes: int = MAX_BYTES) -> tuple[bytes, str]:
    """The bytes and name of a path or file object, read no further than the size limit."""
    name = str(source if isinstance(source, str | os.PathLike) else getattr(source, "name", ""))
    try:
        if not isinstance(source, str | os.PathLike):
            return read_within(source, max_bytes), name
        check_bytes((path := Path(source).expanduser()).stat().st_size, max_bytes)
        with path.open("rb") as file:
            return read_within(file, max_bytes), name
    except InputError:
        raise
    except UnicodeError:
        raise InputError(
            "The file is not in the encoding it was opened with. Open it in binary mode."
        ) from None
    except (OSError, ValueError, RuntimeError, EOFError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"Cannot read {name[-200:]!r}: {reason}. Check the path and its permissions."
        ) from None


def _request(progress: Progress | None = None, **options: Any) -> Request:
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not {reprlib.repr(progress)}.")
    done = 0.0

    def report(share: float) -> None:
        nonlocal done
        if progress and share > done:  # a second attempt does not set it back
            progress(done := share)

    return Request(Options(**options), report)


def _read(source: Any, request: Request) -> Reading:
    name = ""
    if isinstance(source, str | os.PathLike) or (hasattr(source, "read") and not hasattr(source, "iloc")):
        source, name = read_source(source, request.options.max_bytes)
    return read_anything(source, request, name)
