"""The Learn page's questions."""
