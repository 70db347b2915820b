"""Controls, to settings, to a cached call of the core. This file stays empty, so commands start quickly."""
