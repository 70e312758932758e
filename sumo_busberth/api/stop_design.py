"""What `design` returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from sumo_busberth.api import notebook
from sumo_busberth.api.result import Result
from sumo_busberth.errors import BusBerthError
from sumo_busberth.inputs import arguments

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from sumo_busberth.studies.design.search import Answer

CONCLUSION = "design.txt"


@dataclass(frozen=True, repr=False)
class StopDesign:
    """The delay and the capacity of each layout, number of berths and policy."""

    folder: Path
    conclusion: str
    """The smallest stop that meets the limit, and the doubts about it."""
    notes: Sequence[str] = ()
    answer: "Answer | None" = None
    """The search itself. A design that was loaded from a folder has only its tables."""

    def table(self, name: str = "design") -> "DataFrame":
        """`design` has a row for each stop and policy, and `runs` one for each run."""
        import pandas as pd

        return pd.read_csv(self.folder / f"{arguments.choice('table', name, ('design', 'runs'))}.csv")

    @staticmethod
    def columns(name: str = "design") -> "DataFrame":
        """The unit and the meaning of each column of a table."""
        return Result.columns(name)

    def plots(self) -> dict[str, "Figure"]:
        from sumo_busberth.report.design import draw_design

        if self.answer is None:
            raise BusBerthError(
                f"the plot is {self.folder / 'design.svg'}; to draw it again, repeat the design"
            )
        return notebook.displayable({"design": draw_design(self.answer)})

    def __repr__(self) -> str:
        return "\n".join([self.conclusion or f"Design in {self.folder}", *self.notes])

    def _repr_html_(self) -> str:
        from sumo_busberth.report.design import HEADER, cells, listed

        said = notebook.paragraphs([self.conclusion, *self.notes])
        if (answer := self.answer) is None:
            return said + self.table().to_html()
        return said + notebook.table(HEADER, [cells(answer, o) for o in listed(answer)])
