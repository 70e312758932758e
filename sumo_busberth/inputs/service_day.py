"""Where the clock of a service day starts, for timetables and for records alike."""

import datetime as dt


def day_start(date: dt.date, zone: dt.tzinfo) -> float:
    """The moment from which a service day's times are counted, in seconds since 1970 UTC.

    GTFS counts from noon minus 12 hours. That is midnight, except on the two days on which the clocks change.
    On those, too, a time such as 08:00:00 is then what the clocks show in the daytime.
    """
    return dt.datetime.combine(date, dt.time(12), zone).timestamp() - 12 * 3600
