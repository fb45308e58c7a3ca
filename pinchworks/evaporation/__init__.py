"""Multiple-effect evaporators, alone and as part of the plant."""
