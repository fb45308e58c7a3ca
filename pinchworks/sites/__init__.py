"""A whole site: zones joined by steam mains, and the boilers and turbines that supply those mains."""
