"""How many digits a figure gets, in a table or in a sentence."""


def number(value: float | None, sign: str = "") -> str:
    """About three significant digits, and whole numbers in full."""
    if value is None:
        return "-"
    if abs(value) < 0.005:
        return "0"
    digits = 0 if value == round(value) or abs(value) >= 100 else 1 if abs(value) >= 1 else 2
    return f"{value:{sign},.{digits}f}"
