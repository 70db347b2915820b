"""Fitting rates to states that were seen at uneven times."""
