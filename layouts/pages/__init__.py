"""The components of each page."""
