"""The HTTP API, reports, the web page and the command line."""
