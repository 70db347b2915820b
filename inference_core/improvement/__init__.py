"""The most useful change that can be found within limits: a budget, or a few edits."""
