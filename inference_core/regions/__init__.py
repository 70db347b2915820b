"""The changes that a search may make, and what they cost. Each kind of cost is one module."""
