"""Running Inferability Lab: the command line, the server, and `show` and `saved_chain` for scripts."""

from inferability.notebook import show
from inferability.saved_work import saved_chain

__all__ = ["saved_chain", "show"]
