"""The Analyse page's questions."""
