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
POLYNOMIALS = 10_000  # specific heats, in the plant
FLUID_STREAMS = 2000  # in the plant
POLYNOMIAL_TERMS = 8
UTILITIES = 50
STEAM_EQUIPMENT = 50  # boilers, and as many turbines
SELECTORS = 1000  # in one list of tags or names
RULES = 10_000  # of each kind
COST_LAWS = 100
OPERATING_CASES = 60
CASE_SEGMENTS = 200_000  # the plant's segments times its operating cases
LEAST_THROUGHPUT, MOST_THROUGHPUT = 0.001, 1000

TARGETING_SEGMENTS = 200_000  # each adds about five rows to the result
SUPERTARGETING_STREAMS = 10_000
SUPERTARGETING_SEGMENTS = 20_000
SUPERTARGETING_POINTS = 2000

EXCHANGERS = 2000  # in one network
BYPASS_EXCHANGERS = 200  # in a network whose duties are chosen
BRANCHES = 2000  # on one route, nested ones included
SPLIT_DEPTH = 12  # splits within splits
LEAST_FRACTION = 1e-9  # of a branch
SHELLS = 10_000  # of one exchanger
EVALUATION_STREAMS = 5000
GRID_STREAMS = 400  # in the live grid diagram
GRID_EXCHANGERS = 1000
GRID_SECONDS = 10.0  # for the ratings of one edit
ZONES = 200_000  # the segments on both sides of every exchanger, over all networks of a request
FLEXIBILITY_STREAMS = 200
FLEXIBILITY_EXCHANGERS = 200
UNCERTAINTIES = 100
ALTERNATIVES = 200
QUOTES = 1000
SENSITIVITY_CHANGES = 50

EVAPORATORS = 50
EFFECTS = 20  # in one train
HEAT_PUMPS = 8
HEAT_PUMP_SEGMENTS = 20_000  # of a plant whose pumps are to be placed
LP_STREAMS = 500
LP_SEGMENTS = 100_000
MATCHES_STREAMS = 200  # for the fewest matches
SUGAR_SHARES = 101
MILL_STREAMS = 100  # beside those that the mill model builds
MILL_EVAPORATORS = 5

SYNTHESIS_SEGMENTS = 20_000  # its other sizes are in the search kernel's records.py
ITERATIONS = 10**10

BODY_BYTES = 32 * 2**20
BATCH_BYTES = 128 * 2**20  # of a batch's body, and of the plants that a sweep becomes
LINE_BYTES = 8190  # of a request's first line, and of each header
NESTING = 64
BATCH_JOBS = 10_000
LABELS = 20
FAULTS_LISTED = 10_000
PAGE = 1000  # jobs in one list
WAIT = 300  # s, of `Prefer: wait`
WAITING_CLIENTS = 2000  # in an API process; one more is answered at once, as if it had not asked to wait
RUN_TIME = TIME_LIMIT + 600  # s, after which any job is stopped

IMPORT_BYTES = 10 * 2**20  # of the files in one import
IMPORT_UNPACKED_BYTES = 64 * 2**20  # of a workbook's parts
IMPORT_CELLS = 1_000_000  # counted from A1 to each sheet's last row and column
IMPORT_ROWS = 60_000  # of a sheet: the most streams, with room to spare
IMPORT_LOOSE_TEXTS = 50_000  # cells of text that are in no table
IMPORT_TABLES = 200
IMPORT_COLUMNS = 60  # that are read, under one header
IMPORT_FILES = 10
IMPORT_ANSWERS = 1000
IMPORT_IN_A_SPLIT = 50  # exchangers of a list, whose balances are solved together
