"""The kernel's memory: a problem, networks and a workspace, each one flat record of fixed size.

A side is a process stream or, numbered after those, a utility. A unit is an exchanger. A position on a side
is the heat passed since its inlet, as if the whole flow had come that way; on a utility it runs from 0 to 1.

Four sides that no plant has come last. Two outlets, hot and cold, take at no cost what a stream with a soft
target leaves unexchanged, so that its balance closes like any other. Two artificial utilities serve any
stream at a prohibitive price.

With operating cases, each case has records of its own. Their networks have the same units and routes, and
differ in duties and weights. A unit that is idle in a case has `ZERO_DUTY` there.
"""

import mmap
from contextlib import suppress
from typing import Any

import numpy as np

# The largest plant that a synthesis takes.
MAX_STREAMS = 400
MAX_UTILITIES = 52
MAX_UNITS = 2000
MAX_CORNERS = 21_000
MAX_REQUIRED = 400


Record = Any  # numba's view of one of the dtypes below

FLAG = np.uint8  # numba cannot nest an array of booleans in a record

MAX_SIDES = MAX_STREAMS + MAX_UTILITIES + 4
MAX_LAWS = 104
MAX_TOKENS = 256
MAX_DEPTH = 20
MAX_VARIABLES = 72
MAX_ROWS = 15 * MAX_UNITS + MAX_REQUIRED

ZERO_DUTY = 1e-30  # kW; not quite zero, so that an idle branch still has a position
HOT, COLD = 0, 1  # the two ends of a unit
NONE = -1
UNREACHED = -2  # in `reached_by`, a stream that a breadth-first search has not come to
# A route is a row of tokens: unit numbers, and these three for "( branch | branch )".
OPEN, NEXT, CLOSE = -1, -2, -3

SUBTOTALS = 6
COST, VIOLATION, UNITS, BROKEN_RULES, SPLITS, NEW_SPLITS = range(SUBTOTALS)


def _record(**fields: Any) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


SIDE = _record(
    end=int,  # HOT or COLD: which end of a unit it takes
    duty=float,
    required=float,  # the position that it must reach, which is short of its end if its target is soft
    t_required=float,
    may_have_outlet=FLAG,
    first=int,  # its first and last segments among the problem's
    last=int,
    price=float,
    is_priced_by_mass=FLAG,
    max_exchangers=int,
    max_series=int,
    max_branches=int,
    max_flow_ratio=float,  # of its flow to that of a branch
    max_position=float,  # that a branch may reach; its duty, unless a branch may pass its target
    mixes_isothermally=FLAG,  # its branches must all end at one temperature
    installed_splits=int,  # the extra branches that it has in the starting network
)
SEGMENT = _record(heat=float, temperature=float, slope=float, resistance=float)
LAW = _record(fixed=float, per_area=float, exponent=float, per_duty=float)  # all by the year
# An exchanger of the starting network. Its capacity is its area, or what today's duty needs if that is more.
# The search knows only film coefficients, so a given `u` is a factor on the area that they call for.
ORIGINAL = _record(
    side=(int, 2),
    law=int,
    area_factor=float,
    area=float,
    capacity=float,
    duty=float,
    shells=int,
    may_idle=FLAG,
)

PROBLEM = _record(
    streams=int,
    sides=int,
    has_cases=FLAG,  # it is one of several, whose units may be idle and are priced together
    scale=float,  # a typical total cost, against which broken rules are priced
    xp=float,  # 0 for pure counter-current
    correct_area=FLAG,
    unit_penalty=float,  # on every unit, so that none is built for no gain
    split_penalty=float,  # likewise on every extra branch
    split_cost=float,  # of an extra branch; in a retrofit, of a new one
    originals=int,
    is_retrofit=FLAG,
    repiping_cost=float,
    enlargement_cost=float,
    change_penalty=float,  # so that nothing is changed for no gain
    max_changes=int,
    max_structural_changes=int,
    requirements=int,
    required_duty=(float, MAX_REQUIRED),
    required_streams=(int, MAX_REQUIRED),  # how many streams each picks, and then which
    required_stream=(np.int16, (MAX_REQUIRED, MAX_STREAMS)),
    law=(LAW, MAX_LAWS),
    side=(SIDE, MAX_SIDES),
    segment=(SEGMENT, MAX_CORNERS),
    original=(ORIGINAL, MAX_UNITS),
    approach=(float, (MAX_SIDES, MAX_SIDES)),  # in K; symmetric
    law_of=(np.int8, (MAX_SIDES, MAX_SIDES)),  # by hot and cold side; NONE if they may not meet
    required_side=(FLAG, (MAX_REQUIRED, MAX_SIDES)),
    original_order=(np.int8, (2, MAX_UNITS, MAX_UNITS)),  # by end: 1 if upstream of the other, -1 down
)

UNIT = _record(
    alive=FLAG,
    enlarged=FLAG,  # an original that is allowed to outgrow what is installed
    repiped=FLAG,
    is_simple=FLAG,  # no kink inside and no shells: its two terminal differences say everything
    is_outlet=FLAG,  # it is no exchanger, but the heat that a soft target leaves
    is_artificial=FLAG,
    has_soft_return=FLAG,  # its utility may return short of its target
    law=np.int16,
    original=np.int16,
    shells=np.int16,  # as many as are paid for; needing more is penalised
    side=(np.int16, 2),
    duty=float,
    approach=float,
    start=(float, 2),  # positions, by end
    stop=(float, 2),
    flow_ratio=(float, 2),
    start_segment=(np.int32, 2),
    stop_segment=(np.int32, 2),
    dt_hot_end=float,  # at the hot inlet
    dt_cold_end=float,
    dt_internal=float,
    shells_needed=float,
    area=float,
    area_cost=float,
    price=float,  # of its utility, per kW and year
    cost=float,
    violation=float,  # sum of squared shortfalls
)
ROUTE = _record(
    length=int,
    excess=int,  # by how much it breaks the stream's layout rules
    splits=int,  # its extra branches
    new_splits=int,  # those beyond the starting network's
    token=(np.int16, MAX_TOKENS),
    # A branch's flow goes as its duty times this weight, so equal weights mix at one temperature.
    weight=(float, MAX_TOKENS),
)
NETWORK = _record(
    cost=float,  # penalties included
    violation=float,
    unpaid_cost=float,  # the unit, split and change penalties, which steer the search but are no real cost
    broken_rules=int,  # those that no change of duty can repair
    slots=int,  # no unit beyond this is in use
    unit=(UNIT, MAX_UNITS),
    route=(ROUTE, MAX_STREAMS),
    # By stream, as of its last copy, so that a move need not visit the units that it leaves alone.
    subtotal=(float, (SUBTOTALS, MAX_STREAMS)),
)

_VECTOR = (float, MAX_VARIABLES)
_MATRIX = (float, (MAX_VARIABLES, MAX_VARIABLES))
WORKSPACE = _record(
    evaluations=int,
    effort=int,  # roughly, the multiplications so far; unlike a clock, it repeats
    is_tidying=FLAG,  # the only moves are those that may save an exchanger or a split
    penalty_weight=float,  # cost of one squared kelvin of shortfall
    previous_penalty=float,  # of the network that the move began from
    moves_since_polish=int,
    margin=float,  # kept clear of every limit
    # The streams that moves may pick.
    focus_count=(int, 2),
    focus=(int, (2, MAX_STREAMS)),
    is_in_focus=(FLAG, MAX_STREAMS),
    tournament=int,  # the most units that are drawn to find a similar one
    duty_weight=float,  # in that, the kelvins that a wholly different duty counts for
    # What the move in hand touched, and then all that is joined to it.
    stream_count=int,
    stream=(int, MAX_STREAMS),
    is_active=(FLAG, MAX_SIDES),
    unit_count=int,
    unit=(int, MAX_UNITS),
    inactive_cost=float,  # of everything else
    inactive_violation=float,
    may_remove=FLAG,  # whether the cap on changes leaves room for an original to run empty
    locked=(FLAG, MAX_UNITS),
    newest=int,  # the last unit that was made, which a move that fails may leave on no route
    additions=int,  # how many units have ever been made
    is_following=FLAG,  # it only closes the balances after a move in another case
    keeps_units=FLAG,  # balances must close with the units that are at work
    need=(float, MAX_STREAMS),
    queue=(int, MAX_STREAMS),
    reached_by=(int, MAX_STREAMS),
    marked=(FLAG, MAX_UNITS),
    split=(float, (MAX_DEPTH, 4)),
    shape=(int, (MAX_DEPTH, 4)),
    # Newton's method.
    loops=int,
    variables=int,
    weight_stream=(int, MAX_VARIABLES),
    weight_token=(int, MAX_VARIABLES),
    variable_of=(np.int16, (MAX_STREAMS, MAX_TOKENS)),
    saved_duty=(float, MAX_UNITS),
    duty_step=(float, MAX_UNITS),
    saved_weight=_VECTOR,
    gradient=_VECTOR,
    step=_VECTOR,
    d_position=_VECTOR,
    d_flow_ratio=_VECTOR,
    d_load=_VECTOR,
    d_area=_VECTOR,
    d_split=(float, (MAX_DEPTH, 4, MAX_VARIABLES)),
    convex=_MATRIX,
    concave=_MATRIX,
    factor=_MATRIX,
    d_duty=(float, (MAX_UNITS, MAX_VARIABLES)),
    d_ends=(float, (MAX_UNITS, 4, MAX_VARIABLES)),  # hot start, hot stop, cold start, cold stop
    is_repairing=FLAG,
    rows=int,
    slack=(float, MAX_ROWS),
    binding=(FLAG, MAX_ROWS),
    row=(float, (MAX_ROWS, MAX_VARIABLES)),
    area_offset=float,  # the relative change of a unit's area, at a step of zero, from its reference
    # With operating cases: for each row, the size that it bounds, or NONE; and the rows of tied sizes.
    size_of=(np.int16, MAX_ROWS),
    is_largest=(FLAG, MAX_ROWS),
    ties=int,
    tie=(int, MAX_VARIABLES),
    coupling=_MATRIX,
    length=float,
)
# The area or the duty that a unit is built for, as a variable that all cases share.
SIZE = _record(
    slope=float,  # the cost of a relative change
    stiffness=float,  # by which its rows are multiplied
    step=float,
    setters=int,  # the cases that set it
    tie=int,  # its number among the sizes that several cases set, or NONE
)
JOINT = _record(
    envelope=NETWORK,  # of the active units: the most area, duty and shells that any case needs
    work=WORKSPACE,  # for the equations in the tied sizes
    next_polish=int,  # the effort before which no network is polished
    sizes=int,
    size=(SIZE, 2 * MAX_UNITS),
    size_of=(int, (MAX_UNITS, 2)),  # by unit: that of its area and that of its duty, or NONE
    weight_sum=(float, MAX_UNITS),
)


def blanks(dtype: np.dtype, count: int) -> Record:
    """An array of records, filled with zeros. Only the pages that are written take up memory."""
    memory = mmap.mmap(-1, dtype.itemsize * count, access=mmap.ACCESS_COPY)
    with suppress(AttributeError, OSError):
        memory.madvise(mmap.MADV_NOHUGEPAGE)
    return np.frombuffer(memory, dtype)
