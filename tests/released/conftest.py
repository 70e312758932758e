"""Release 0a0286b wrote samples/, 5eb5892 samples/second/ and aa72228 samples/third/. Never renew them."""

import shutil
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def samples(tmp_path, monkeypatch):
    """Each test works in a copy of the samples."""
    monkeypatch.chdir(shutil.copytree(Path(__file__).with_name("samples"), tmp_path / "samples"))
