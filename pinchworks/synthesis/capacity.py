"""The largest plant that the search's fixed-size records can hold."""

MOST_STREAMS = 400
MOST_UTILITIES = 52
MOST_UNITS = 2000
MOST_CORNERS = 21_000
MOST_REQUIRED = 400
