"""Speed and load measurements. Run them all with `make bench`."""
