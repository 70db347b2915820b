"""The chain in a file that the dashboard's Save wrote, for scripts."""

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from inference_core import Chain


def saved_chain(path: str | os.PathLike[str]) -> "Chain":
    """Your own chain or rates from saved work, with its counts and sequences.

    Parameters
    ----------
    path : str or path
        A file that *Save* wrote. The page's prior and its choice of cases are not applied.
    """
    from callbacks.packing import unpack_chain
    from inference_core import InputError
    from inference_core.chains import without_memory

    try:
        settings = json.loads(Path(path).expanduser().read_bytes())["settings"]
        packed = settings["chain"] + ""
    except OSError as error:
        raise InputError(f"Cannot read {str(path)!r}: {error.strerror}.") from None
    except (ValueError, LookupError, TypeError, RecursionError):
        packed = ""
    if not packed:
        raise InputError(f"{str(path)!r} is damaged, or is not saved work with a chain of your own.")
    chain = unpack_chain(packed)
    return chain if settings.get("memory") else without_memory(chain)
