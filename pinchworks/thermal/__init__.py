"""The thermal core that every analysis shares: T-H profiles, temperature intervals and the heat cascade."""
