"""The plant document, one module a section."""
