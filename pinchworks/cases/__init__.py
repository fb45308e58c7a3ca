"""The analyses over a plant's operating cases. Each gives the result of every case, and that of the year."""
