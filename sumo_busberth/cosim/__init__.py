"""The only code that talks to SUMO: start, observe, actuate, draw.

Python runs several times slower between SUMO's steps, as the two compete for the processor's caches, so work
at an event is kept small and the rest is batched. Compiling with mypyc gained nothing. The GUI runs over
traci, since libsumo crashes with it. Subscriptions would replace the user's own, and `attach` cannot ask for
output files, so we use reads and events. Blocking is measured from positions, since `blockedDuration` misses
buses that are trapped in the stop. A berth is set by `endPos`, since replacing a stop loses its passengers.
"""
