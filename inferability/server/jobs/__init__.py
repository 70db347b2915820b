"""Deciding who computes a result, and running the long ones."""
