"""The subcommands of `pinchworks`, one a module, each named `command`."""
