"""Tables on their way to and from pandas."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from sumo_busberth.errors import ArgumentError, InputError
from sumo_busberth.inputs import arguments
from sumo_busberth.results.records import Table
from sumo_busberth.studies.tidy import TABLES

if TYPE_CHECKING:
    from pandas import DataFrame


def table_name(name: object) -> str:
    """The name may have any letter case. Raises InputError for an unknown table."""
    return str(arguments.choice("table", name, TABLES))


def frame(name: str, table: Table) -> "DataFrame":
    """A number that is unknown becomes NaN, also where a whole column is."""
    import pandas as pd

    found, columns = pd.DataFrame(list(map(list, table.rows)), columns=list(table.columns)), TABLES[name]
    for title in found.columns.intersection(list(columns)):
        kind = columns[title].kind
        if kind is float or (kind is int and found[title].isna().any()):
            found[title] = found[title].astype(float)
        elif kind in (int, bool) and found.empty:
            found[title] = found[title].astype(kind)
    return found


def columns(name: str = "visits") -> "DataFrame":
    """The unit and the meaning of each column of a table."""
    import pandas as pd

    rows = [(title, column.unit, column.meaning) for title, column in TABLES[table_name(name)].items()]
    return pd.DataFrame(rows, columns=["column", "unit", "meaning"]).set_index("column")


def _as_file(name: str, table: object, folder: str) -> Path:
    if isinstance(table, str | os.PathLike):
        return arguments.path(name, table)
    import pandas as pd

    try:
        given = pd.DataFrame(table)  # type: ignore[call-overload]
    except (ValueError, TypeError) as error:
        raise ArgumentError(name, f"must be a CSV file, a DataFrame or a list of dicts: {error}") from None
    path = Path(folder, f"{name}.csv")
    given.convert_dtypes().to_csv(path, index=any(given.index.names))
    return path


@contextmanager
def table_paths(**tables: object) -> Iterator[dict[str, Path]]:
    """The CSV file of each table that is given. A DataFrame, or the data for one, is written to one first."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            yield {name: _as_file(name, table, folder) for name, table in tables.items() if table is not None}
        except InputError as error:
            if folder not in str(error):
                raise
            raise InputError(str(error).replace(folder + os.sep, "")) from None
