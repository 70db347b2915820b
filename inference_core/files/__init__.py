"""Reading chains from files as people keep them, and writing them out again."""
