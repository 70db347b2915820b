"""The HTTP side: headers, limits, static files and uploads."""
