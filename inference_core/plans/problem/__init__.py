"""A chain set up for a search: the settings, the score, the limits and the transfers that are possible."""
