"""The margins with which one stop is planned and driven, each with its reason. Seconds, metres, m/s."""

# When to plan again

DRIFT = 3.0
"""Seconds by which a predicted arrival may move before the stop is planned again: about one headway."""
TIMING_PERIOD = 5.0
"""Seconds between two timings of a plan in which a bus is slowed or passes, unless something happens."""
CALM_PERIOD = 3.0
"""Seconds after which a slowed bus is given a new speed. In between, it keeps a steady one."""
FREE_PERIOD = 8.0
"""The same for a bus that is left to its driver, or that stands and is not about to start."""
STEADY_UNTIL = 5.0
"""In the last so many seconds before it may pass a place, a slowed bus gets a new speed every second."""
OVERRUN_SHARE = 0.25
"""A bus that stays beyond its predicted service is expected to stay for this share of the overrun more."""

# Which orders to plan

PASS_COST = 1.5
"""Seconds of weighted delay that a pass must save, since changing lanes costs the buses about that much."""
CHANGE_COST = 1.0
"""The same for each pair of buses that a new plan swaps, so that the order does not flicker."""
NEW_PASS_SPARE, KEPT_PASS_SPARE = 2.0, -1.0
"""Seconds to spare that a pass needs to be planned, and to stay in the plan. Giving one up has a cost too."""
GAMBLE_COST = 4.0
"""Seconds of weighted delay that a new order must save under an operator's knowledge, since the order that
looks best is partly so by the errors of the predicted dwells."""
EQUAL_SHARE = 1 / 3
"""With an operator's knowledge, this share of a bus's weight is the same for all buses. By their loads alone,
full buses would go first for the least gain, and their long dwells would delay the average bus."""

# Passing

MERGE_ROOM = 8.0
"""Metres before the end of the second lane by which a pass must be over, to leave room for changing lanes."""
RIGHT_OF_WAY_REACH = 60.0
"""Metres from a merge within which a bus on the main road holds up the side road, however slow it is."""
PASSING_SURPLUS = 6.0
"""m/s by which a bus must be faster than the one it passes, so that the pass is over in a few seconds."""
LANE_LOOKAHEAD = 4.0
"""Seconds behind another bus at which a bus takes its lane, which is before its driver would brake."""

# Waiting

COASTING = 0.8
"""m/s²: the gentle braking that is preferred wherever it is enough, for standing passengers and for fuel."""
ROLLING_ROOM = 3.5
"""Metres that a bus must still have before the one ahead when that moves off, so as not to halt."""
EARLY_SHARE = 0.7
"""A bus comes early by this share of the error in the dwells ahead of it, since an idle berth delays all."""
STREET_EARLY_SHARE = 2.0
"""The same under street conditions. There slowing must not cost time, even if those dwells turn out short."""
LAST_CALL = 15.0
"""A waiting bus stays where later ones can pass it until this many seconds before its turn."""
AT_REST = 0.5
"""m/s below which a bus counts as standing."""
HELD_SPEED = 5.0
"""m/s below which a bus that is held for its headway stands, since it would otherwise crawl for minutes."""
LONGEST_ROW = 4
"""A bus that has halted within this many bus lengths of its standing place does not creep up to it."""
LONGEST_WAIT = 120.0
"""Seconds past its earliest arrival after which a bus no longer stands aside for newcomers. It must then
still wait for a berth, and so must every bus that has queued behind it."""
QUEUES = 5.0
"""Seconds of waiting for a berth from which a bus would come to a halt in the queue."""
EARLY_SLACK = 5.0
"""Seconds that an early bus keeps in hand when it is slowed to its timetable, so that it is not made late."""

# Junctions

JUNCTION_SPEED = 5.0
"""m/s below which no bus is advised to cross a junction. It is the least that SUMO's GLOSA device advises."""
JUNCTION_REACH = 30.0
"""Metres before a junction from which that speed applies, since other drivers already give way to the bus."""
GREEN_RESERVE = 7.0
"""Seconds of green and yellow that must be left when a slowed bus reaches the stop line."""
SURE_SIGNAL = 3.0
"""Buses are timed to the greens of a signal only if its forecast errs by at most this many seconds."""
RUN_UP, RUN_UP_TIME = 25.0, 2.0
"""A bus that is slowed for a green speeds up again this many metres before it would have to brake for the
red, and this many seconds before the green."""
STOP_LINE_ROOM = 10.0
"""Metres before a green signal at which a bus waits if there is no room for it beyond the junction."""
ROOM_IN_TIME = 6.0
"""Seconds for which a bus may be in the junction before the queue ahead moves, rather than lose a green."""
USUAL_DELAY = 15.0
"""Seconds that a bus loses by one place in the queue for a stop."""
TIMING_ERROR = 3.0
"""Seconds by which a bus may miss its planned departure."""
HOLD_RESERVE = 8.0
"""Seconds of green that a hold leaves, for a last passenger and for the bus behind."""
LEAST_URGENCY = 0.25
"""The share of its weight that a bus keeps when it will wait at a red anyway: some of its riders alight."""

# Stops with a second lane

LINE_UP_REACH = 60.0
"""Metres behind a stop within which buses line up in the kerb lane."""
PULL_OUT_TIME = 4.0
"""A bus that is to pass another in the stop pulls out this many seconds before it is due beside it."""
SWING_ROOM, SWING_NEEDED = 1.5, 1.0
"""Metres that are left free ahead of a bus so that another can swing into the berth there, and the least that
will do: a driver in the second lane may come to rest that far short of the berth."""
ROUNDING_TIME, ROUNDING_LOSS = 6.0, 1.0
"""Seconds that it takes to pull round a bus, and how many more that is than along the kerb."""
ROUNDING_MARGIN = 3.0
"""Seconds for which the bus that is passed must go on serving after that, or the two can block each other."""
TIGHT_WAIT = 60.0
"""Drivers often do swing into a berth that seems too tight, so no bus waits longer than this to try."""
