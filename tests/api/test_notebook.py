"""examples/notebook.ipynb, in a real kernel."""

import re
from pathlib import Path

import nbformat
from lxml import html
from nbclient import NotebookClient

ROOT = Path(__file__).parents[2]
PROGRESS = re.compile(r"(\d+ of \d+ runs done.*\n?)+")


def test_the_notebook_compares_a_rule_with_the_baselines_and_plots_the_result(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    notebook = nbformat.read(ROOT / "examples" / "notebook.ipynb", as_version=4)
    for cell in notebook.cells:  # one seed takes the same way through the code
        cell.source = cell.source.replace("seeds=5", "seeds=1")
    NotebookClient(notebook, timeout=600).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    # On a slow machine, the comparison also writes its progress to standard error.
    outputs = [output for output in outputs if not PROGRESS.fullmatch(output.get("text", ""))]
    assert {output.output_type for output in outputs} == {"execute_result"}
    _, comparison, changes, holds, diagram = (output.data for output in outputs)
    policies = html.fromstring(comparison["text/html"]).xpath("//tbody/tr/td[1]/text()")
    assert policies[:2] == ["Plain SUMO", "spare_full_buses"] and len(policies) == 8
    assert "<svg" in changes["image/svg+xml"] and "<svg" in diagram["image/svg+xml"]
    [longest] = html.fromstring(holds["text/html"]).xpath("//tr[th='spare_full_buses']/td[2]/text()")
    assert float(longest) > 0
