"""The Improve page's questions."""
