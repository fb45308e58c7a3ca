"""Maximum energy recovery (MER) networks by the pinch design method, as docs/mer-design.md explains."""
