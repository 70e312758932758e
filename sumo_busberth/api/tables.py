"""Tables on their way to and from pandas."""

import csv
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from sumo_busberth.errors import ArgumentError
from sumo_busberth.inputs import arguments

if TYPE_CHECKING:
    from pandas import DataFrame

    from sumo_busberth.results.columns import Column


def frame(
    names: Sequence[str], rows: Iterable[Iterable[object]], columns: Mapping[str, "Column"]
) -> "DataFrame":
    """A number that is unknown becomes NaN, also where a whole column is."""
    import pandas as pd

    found = pd.DataFrame([list(row) for row in rows], columns=list(names))
    for name in found.columns.intersection(list(columns)):
        kind = columns[name].kind
        if kind is float or (kind is int and found[name].isna().any()):
            found[name] = found[name].astype(float)
        elif kind in (int, bool) and found.empty:
            found[name] = found[name].astype(kind)
    return found


def described(columns: Mapping[str, "Column"]) -> "DataFrame":
    import pandas as pd

    rows = [(name, column.unit, column.meaning) for name, column in columns.items()]
    return pd.DataFrame(rows, columns=["column", "unit", "meaning"]).set_index("column")


@contextmanager
def table_path(name: str, table: object) -> Iterator[Path]:
    """The path of a CSV file. A DataFrame, or the data for one, is written to such a file first."""
    if isinstance(table, str | os.PathLike):
        yield arguments.path(name, table)
        return
    import pandas as pd

    try:
        given = pd.DataFrame(table)  # type: ignore[call-overload]
    except (ValueError, TypeError) as error:
        raise ArgumentError(name, f"must be a CSV file, a DataFrame or a list of dicts: {error}") from None
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"{name}.csv")
        given.convert_dtypes().to_csv(path, index=any(given.index.names), quoting=csv.QUOTE_MINIMAL)
        yield path
