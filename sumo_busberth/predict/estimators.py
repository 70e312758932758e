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


class Plane:
    """y = a u + b v, for counts y that grow with the times u ≥ v. Neither rate is negative."""

    def __init__(self) -> None:
        self.count = 0
        self._uu = self._uv = self._vv = self._uy = self._vy = 0.0
        self._rates = 0.0, 0.0

    def add(self, u: float, v: float, y: float) -> None:
        weight = 1 / (u + v + 1.0)  # the variance of a count grows with its mean
        self.count += 1
        self._uu += weight * u * u
        self._uv += weight * u * v
        self._vv += weight * v * v
        self._uy += weight * u * y
        self._vy += weight * v * y
        self._rates = self._fit()

    def _fit(self) -> tuple[float, float]:
        uu, uv, vv, uy, vy = self._uu, self._uv, self._vv, self._uy, self._vy
        if (determinant := uu * vv - uv * uv) > 1e-3 * uu * vv:
            a, b = (uy * vv - vy * uv) / determinant, (vy * uu - uy * uv) / determinant
            if b >= 0:
                return (a, b) if a >= 0 else (0.0, vy / vv)
        return uy / uu if uu else 0.0, 0.0

    def at(self, u: float, v: float) -> float:
        return self._rates[0] * u + self._rates[1] * v
