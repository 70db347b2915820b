"""A plan: its edits, its words and its findings."""
