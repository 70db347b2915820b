"""One typed model for each page, from which come its controls, its link and its cache keys."""
