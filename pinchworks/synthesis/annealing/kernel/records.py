"""The kernel's memory: a problem, networks and a workspace, each one flat record."""

from typing import Any

import numpy as np

MOST_STREAMS = 400
MOST_UTILITIES = 52
MOST_UNITS = 2000
MOST_CORNERS = 21_000
MOST_REQUIRED = 400


Record = Any  # numba's view of one of the dtypes below

FLAG = np.uint8  # numba cannot nest an array of booleans in a record

MOST_SIDES = MOST_STREAMS + MOST_UTILITIES + 2
MOST_LAWS = 104
MOST_TOKENS = 256
MOST_DEPTH = 20
MOST_VARIABLES = 72
MOST_ROWS = 7 * MOST_UNITS + MOST_REQUIRED

HOT, COLD = 0, 1  # the two ends of a unit
NONE = -1
UNREACHED = -2  # in `reached_by`, a stream that a breadth-first search has not come to
# A route is a row of tokens: unit numbers, and these three for "( branch | branch )".
OPEN, NEXT, CLOSE = -1, -2, -3


def _record(**fields: Any) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


SIDE = _record(
    end=int,  # HOT or COLD: which end of a unit it takes
    duty=float,
    first=int,  # its first and last segments among the problem's
    last=int,
    price=float,
    contribution=float,
    own_approach=float,  # a utility's whole approach, or NONE
    most_units=int,
    most_series=int,
    most_branches=int,
    mixes_evenly=FLAG,  # its branches must all end at one place
)
SEGMENT = _record(heat=float, temperature=float, slope=float, resistance=float)
LAW = _record(fixed=float, per_area=float, exponent=float, per_duty=float)  # all by the year
# An exchanger of the starting network. Its capacity is its area, or what today's duty needs if that is more.
ORIGINAL = _record(side=(int, 2), law=int, area=float, capacity=float, duty=float, shells=int)

PROBLEM = _record(
    streams=int,
    sides=int,  # the last two are stand-ins, hot and cold, that close any stream at a ruinous price
    scale=float,  # a typical total cost, against which broken rules are priced
    xp=float,  # 0 for pure counter-current
    correct_area=FLAG,
    toll=float,  # on every unit, so that none is built for no gain
    originals=int,
    is_retrofit=FLAG,
    repiping_cost=float,
    change_toll=float,  # so that nothing is changed for no gain
    most_changes=int,
    requirements=int,
    required_duty=(float, MOST_REQUIRED),
    law=(LAW, MOST_LAWS),
    side=(SIDE, MOST_SIDES),
    segment=(SEGMENT, MOST_CORNERS),
    original=(ORIGINAL, MOST_UNITS),
    law_of=(np.int8, (MOST_SIDES, MOST_SIDES)),  # by hot and cold side; NONE if they may not meet
    required_side=(FLAG, (MOST_REQUIRED, MOST_SIDES)),
    original_order=(np.int8, (2, MOST_UNITS, MOST_UNITS)),  # by end: 1 if upstream of the other, -1 down
)

UNIT = _record(
    alive=FLAG,
    enlarged=FLAG,  # an original that is allowed to outgrow what is installed
    repiped=FLAG,
    is_plain=FLAG,  # no kink inside and no shells: its two end gaps say everything
    law=np.int16,
    original=np.int16,
    shells=np.int16,  # as many as are paid for; needing more is penalised
    side=(np.int16, 2),
    duty=float,
    approach=float,
    start=(float, 2),  # places, by end
    stop=(float, 2),
    start_segment=(np.int32, 2),
    stop_segment=(np.int32, 2),
    hot_gap=float,  # at the hot inlet
    cold_gap=float,
    inner_gap=float,
    shells_needed=float,
    area=float,
    area_cost=float,
    cost=float,
    violation=float,  # sum of squared shortfalls
)
ROUTE = _record(
    length=int,
    excess=int,  # by how much it breaks the stream's layout rules
    token=(np.int16, MOST_TOKENS),
    # A branch's flow goes as its duty times this weight, so equal weights mix at one temperature.
    weight=(float, MOST_TOKENS),
)
NETWORK = _record(
    cost=float,  # penalties included
    violation=float,
    tolls=float,  # the part of the cost that nobody pays
    breaches=int,  # broken rules that no change of duty can mend
    slots=int,  # units beyond this are all dead
    unit=(UNIT, MOST_UNITS),
    route=(ROUTE, MOST_STREAMS),
)

_VECTOR = (float, MOST_VARIABLES)
_MATRIX = (float, (MOST_VARIABLES, MOST_VARIABLES))
WORKSPACE = _record(
    evaluations=int,
    stiffness=float,  # cost of one squared kelvin of shortfall
    standing_penalty=float,  # of the network that the move began from
    moves_since_polish=int,
    margin=float,  # kept clear of every limit
    # The streams that moves may pick.
    focus_count=(int, 2),
    focus=(int, (2, MOST_STREAMS)),
    # What the move in hand touched, and then all that is joined to it.
    stream_count=int,
    stream=(int, MOST_STREAMS),
    is_active=(FLAG, MOST_SIDES),
    unit_count=int,
    unit=(int, MOST_UNITS),
    settled_cost=float,  # of everything else
    settled_violation=float,
    may_remove=FLAG,  # whether the cap on changes leaves room for an original to run empty
    locked=(FLAG, MOST_UNITS),
    need=(float, MOST_STREAMS),
    queue=(int, MOST_STREAMS),
    reached_by=(int, MOST_STREAMS),
    marked=(FLAG, MOST_UNITS),
    split=(float, (MOST_DEPTH, 4)),
    shape=(int, (MOST_DEPTH, 4)),
    # Newton's method.
    loops=int,
    variables=int,
    weight_stream=(int, MOST_VARIABLES),
    weight_token=(int, MOST_VARIABLES),
    variable_of=(np.int16, (MOST_STREAMS, MOST_TOKENS)),
    saved_duty=(float, MOST_UNITS),
    duty_step=(float, MOST_UNITS),
    saved_weight=_VECTOR,
    gradient=_VECTOR,
    step=_VECTOR,
    d_place=_VECTOR,
    d_stretch=_VECTOR,
    d_load=_VECTOR,
    d_area=_VECTOR,
    d_split=(float, (MOST_DEPTH, 4, MOST_VARIABLES)),
    convex=_MATRIX,
    concave=_MATRIX,
    factor=_MATRIX,
    d_duty=(float, (MOST_UNITS, MOST_VARIABLES)),
    d_ends=(float, (MOST_UNITS, 4, MOST_VARIABLES)),  # hot start, hot stop, cold start, cold stop
    is_repairing=FLAG,
    rows=int,
    slack=(float, MOST_ROWS),
    binding=(FLAG, MOST_ROWS),
    row=(float, (MOST_ROWS, MOST_VARIABLES)),
)


def blank(dtype: np.dtype) -> Record:
    return np.zeros(1, dtype)[0]
