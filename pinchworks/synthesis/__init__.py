"""Heat exchanger network synthesis, for maximum energy recovery or for minimum total annual cost."""
