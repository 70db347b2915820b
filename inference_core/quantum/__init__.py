"""A particle in a well after a change of temperature, and the fields that make it easier to guess."""
