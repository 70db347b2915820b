"""Results and job records, shared between processes."""
