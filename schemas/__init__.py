"""The wire: plant documents in, results out, in the units that the user chose."""
