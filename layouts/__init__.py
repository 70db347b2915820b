"""What is seen: settings, controls, pages and their assets. This file stays empty, so jobs start quickly."""
