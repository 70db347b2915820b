"""The live class over HTTP."""
