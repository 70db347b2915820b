"""The first step: from bytes or an object to a table, or to weights where the format states them."""
