"""The live class: its parts of the Learn page, and the student's page."""
