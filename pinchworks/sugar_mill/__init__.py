"""A sugar and alcohol mill, built from its cane rate. `study.study_mill` solves it."""
