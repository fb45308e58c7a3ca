"""Heat pumps: their cycles, and their best place on the grand composite curve."""
