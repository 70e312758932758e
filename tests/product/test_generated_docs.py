"""The manual's generated tables are those of today's code."""

import runpy
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def test_every_generated_table_is_in_the_manual_and_up_to_date():
    script = runpy.run_path(str(DOCS / "generate.py"))
    pages = {path.name: path.read_text("utf-8") for path in DOCS.glob("*.md")}
    stale = [name for name, text in pages.items() if script["filled_in"](text) != text]
    assert not stale, "run python docs/generate.py"
    shown = {found[2] for text in pages.values() for found in script["MARKED"].finditer(text)}
    assert shown == script["TABLES"].keys()
