"""The Network page's questions."""
