"""The web server: its settings, its HTTP layer and its jobs."""
