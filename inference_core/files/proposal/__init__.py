"""The second step: from a table to a proposed reading, or to a question where several are plausible."""
