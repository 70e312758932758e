"""The margins with which one stop is planned and driven, each with its reason. Seconds, metres, m/s."""

# When to plan again

DRIFT = 3.0
"""Seconds by which a predicted arrival may move before the stop is planned again: about one headway."""
CALM_PERIOD = 3.0
"""Seconds for which a steady speed holds, unless a bus enters, stops or leaves."""
TIMING_PERIOD = 4.0
"""Seconds between two timings of a plan in which a bus is slowed or passes, unless something happens."""
FREE_PERIOD = 8.0
"""The same for a bus that is left to its driver, or stands and is not about to start."""
STEADY_UNTIL = 5.0
"""Seconds before a gate from which a slowed bus needs fresh advice at every chance, as errors then count."""
OVERRUN_SHARE = 0.25
"""A bus past its predicted end of service is expected to stay this share of the overrun longer."""

# Which orders to plan

CHANGE_COST = 1.0
"""Seconds of weighted delay that a change of plan must save for each pair it swaps, lest plans flicker."""
PASS_COST = 1.5
"""The same for each pass, which costs the buses about that much in changing lanes."""
GAMBLE_COST = 0.2
"""And so much more for each second of error in the two dwells, so that only a likely gain is tried for."""
NEW_PASS_SPARE = 2.0
KEPT_PASS_SPARE = -1.0
"""Seconds to spare that a pass needs to be planned, and to stay in the plan. Giving one up has a cost too."""

# Passing

MERGE_ROOM = 8.0
"""Metres before the last chance by which a pass must be over, to leave room for changing lanes."""
RIGHT_OF_WAY_REACH = 60.0
"""Metres from a merge within which a bus on the main road holds up the side road, however slow it is."""
PASSING_SURPLUS = 6.0
"""m/s by which a bus must be faster than the one it passes, so that the pass is over in a few seconds."""
LANE_LOOKAHEAD = 4.0
"""Seconds of driving within which a bus ahead decides the lane: before the driver would brake for it."""

# Waiting

COASTING = 0.8
"""m/s²: the gentle braking that is preferred wherever it is enough, for standing passengers and for fuel."""
ROLLING_ROOM = 3.5
"""Metres that a bus must still have before the one ahead when that moves off, so as not to halt."""
EARLY_SHARE = 0.7
"""The share of the error in the dwells ahead by which a bus comes early, since an idle berth delays all."""
LAST_CALL = 15.0
"""Seconds before its turn until which a waiting bus stays where later ones can pass it."""
WORTH_STANDING = 4.0
"""Seconds that a bus must still have to lose at its slowest speed, for a halt to be worth its while."""
AT_REST = 0.5
"""m/s below which a bus counts as standing."""
HELD_SPEED = 5.0
"""m/s below which a bus that is held for its headway stands rather than rolls, since that takes minutes."""
LONGEST_ROW = 4
"""Bus lengths behind the waiting line within which a bus that has halted may as well stay."""
LONGEST_WAIT = 180.0
"""Seconds past its earliest arrival after which a bus no longer stands aside for newcomers."""
EARLY_SLACK = 5.0
"""Seconds that an early bus keeps in hand when it is slowed to its timetable, so that it is not made late."""

# Junctions

JUNCTION_SPEED = 5.0
"""m/s below which no bus is advised to cross a junction, where it is in the way of other streams."""
JUNCTION_REACH = 30.0
"""Metres before a junction from which that holds, since drivers there already give way to the bus."""
GREEN_RESERVE = 7.0
"""Seconds of green and yellow that must be left when a slowed bus reaches the stop line."""
SURE_SIGNAL = 3.0
"""Seconds of error in the forecast of a signal, up to which a bus is timed to its greens."""
RUN_UP, RUN_UP_TIME = 25.0, 2.0
"""A bus that is slowed for a green speeds up this far before it would have to brake, and so long before."""
STOP_LINE_ROOM = 10.0
"""Metres before a green at which a bus waits for room beyond it: clear of where its driver must decide."""
ROOM_IN_TIME = 6.0
"""Seconds for which a bus may be in the junction before the queue ahead moves, lest it lose a green."""
USUAL_DELAY = 15.0
"""Seconds that one place in the queue for a stop costs."""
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
"""Seconds before it is due beside the stop at which a bus pulls out."""
SWING_ROOM = 1.5
"""Metres left free ahead of a bus, so that another can swing into the berth there."""
SWING_NEEDED = 1.0
"""Metres short of its berth at which a driver in the second lane may come to rest."""
ROUNDING_TIME = 6.0
"""Seconds that it takes to pull round a bus."""
ROUNDING_LOSS = 1.0
"""Seconds more than along the kerb."""
ROUNDING_MARGIN = 3.0
"""Seconds for which the bus that is passed must go on serving after that, or the two can lock."""
