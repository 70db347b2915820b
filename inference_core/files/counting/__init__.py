"""The third step: from a table and its reading to counts or weights."""
