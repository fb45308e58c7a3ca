"""How large a document may be. Each limit is far above real use; docs/limits.md lists them."""

NAME_LENGTH = 200
DESCRIPTION_LENGTH = 10_000
LARGEST_NUMBER = 1e15
SMALLEST_NUMBER = 1e-30
HIGHEST_TEMPERATURE = 10_000.0  # degC
TIME_LIMIT = 3600.0  # s

STREAMS = 50_000
SEGMENTS_PER_STREAM = 1000
SEGMENTS = 500_000  # in the plant, with those that polynomials become
POLYNOMIAL_TERMS = 8
UTILITIES = 50
WORDS = 1000  # in one list of tags or names
RULES = 10_000  # of each kind
COST_LAWS = 100

TARGETING_SEGMENTS = 200_000  # each adds about five rows to the result
SUPERTARGETING_STREAMS = 10_000
SUPERTARGETING_SEGMENTS = 20_000
SUPERTARGETING_POINTS = 2000

EXCHANGERS = 2000  # in one network
BRANCHES = 2000  # on one route, nested ones included
SPLIT_DEPTH = 12  # splits within splits
LEAST_FRACTION = 1e-9  # of a branch
SHELLS = 10_000  # of one exchanger
EVALUATION_STREAMS = 5000
ZONES = 200_000  # the segments on both sides of every exchanger, over all networks of a request
ALTERNATIVES = 200
QUOTES = 1000
SENSITIVITY_CHANGES = 50
