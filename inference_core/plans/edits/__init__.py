"""The search for a few edits: one at a time, then by looking ahead."""
