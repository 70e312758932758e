"""Least-squares estimates that are kept up to date one observation at a time."""


class Ratio:
    """A sum over a sum."""

    __slots__ = ("_above", "_below")

    def __init__(self) -> None:
        self._above = self._below = 0.0

    def add(self, above: float, below: float = 1.0) -> None:
        self._above += above
        self._below += below

    def value(self, prior: float = 0.0, weight: float = 0.0) -> float:
        """The ratio, shrunk towards a `prior` that counts as much as `weight` in the denominator."""
        below = self._below + weight
        return (self._above + prior * weight) / below if below > 0 else prior


class RunningMean:
    """The mean of all values at first, and then of about the last ten. For buses, that is enough to average
    out the signals, and few enough to follow the peak."""

    __slots__ = ("count", "mean")

    def __init__(self) -> None:
        self.count, self.mean = 0, 0.0

    def add(self, value: float) -> None:
        self.count += 1
        self.mean += (value - self.mean) / min(self.count, 10)


class Line:
    """y = a + b x, with a slope that is not negative."""

    def __init__(self) -> None:
        self.count, self.mean_x, self.mean = 0, 0.0, 0.0
        self.slope = self._xx = self._xy = 0.0

    def add(self, x: float, y: float) -> None:
        self.count += 1
        off = x - self.mean_x
        self.mean_x += off / self.count
        self.mean += (y - self.mean) / self.count
        self._xx += off * (x - self.mean_x)
        self._xy += off * (y - self.mean)
        self.slope = max(0.0, self._xy / self._xx) if self._xx > 0 else 0.0

    def at(self, x: float) -> float:
        return self.mean + self.slope * (x - self.mean_x)


class Slopes:
    """y = a u + b v, where both slopes are shares: from 0 to 1, and at most 1 together."""

    def __init__(self, a: float, b: float, weight: float) -> None:
        """The slopes that are assumed at first count as much as `weight` in the sum of squares of u or v."""
        self._uu, self._uv, self._vv, self._uy, self._vy = weight, 0.0, weight, a * weight, b * weight

    def add(self, u: float, v: float, y: float) -> None:
        self._uu += u * u
        self._uv += u * v
        self._vv += v * v
        self._uy += u * y
        self._vy += v * y

    def at(self, u: float, v: float) -> float:
        uu, uv, vv, uy, vy = self._uu, self._uv, self._vv, self._uy, self._vy
        b = min(1.0, max(0.0, (vy * uu - uy * uv) / (uu * vv - uv * uv)))
        return min(1.0 - b, max(0.0, (uy - b * uv) / uu)) * u + b * v


class GroupMeans:
    """The mean of each group, such as a bus line, believed only as far as groups really differ.

    An analysis of variance tells the spread between the groups from the chance within them.
    """

    def __init__(self) -> None:
        self._groups: dict[str, tuple[int, float]] = {}
        self._count = self._count_squares = 0
        self._sum = self._squares = self._explained = 0.0

    def add(self, group: str, value: float) -> None:
        count, total = self._groups.get(group, (0, 0.0))
        self._groups[group] = count + 1, total + value
        self._explained += (total + value) ** 2 / (count + 1) - total**2 / max(1, count)
        self._count, self._count_squares = self._count + 1, self._count_squares + 2 * count + 1
        self._sum, self._squares = self._sum + value, self._squares + value**2

    @property
    def mean(self) -> float:
        return self._sum / max(1, self._count)

    def excess(self, group: str) -> float:
        """By how much the group's next value is expected to exceed the `mean` of all."""
        count, total = self._groups.get(group, (0, 0.0))
        size, groups = self._count, len(self._groups)
        if not count or groups == 1:
            return 0.0
        within = between = 1.0  # until some groups have had a second value
        if size > groups + 1:
            within = max(0.0, self._squares - self._explained) / (size - groups)
            beyond_chance = self._explained - self._sum**2 / size - (groups - 1) * within
            between = beyond_chance / (size - self._count_squares / size)
        return (total - count * self.mean) / (count + within / between) if between > 1e-9 else 0.0
