"""The Quantum page's questions."""
