"""What every route stands on: access, bodies, problems, waiting, rendering."""
