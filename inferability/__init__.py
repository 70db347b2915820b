"""Running Inferability Lab: the command line, the server, and `show` for notebooks."""

from inferability.notebook import show

__all__ = ["show"]
