"""Markov chains, and how well their future and past can be guessed."""
