"""Changing a chain so that it is easier, or harder, to guess."""
