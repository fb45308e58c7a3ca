"""Designing networks: for least energy, or for least total annual cost."""
