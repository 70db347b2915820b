"""The search within a budget, by projected gradient ascent from many starts."""
