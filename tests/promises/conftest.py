import shutil

import pytest


@pytest.fixture
def in_release(release, tmp_path, monkeypatch):
    """Works in a copy of the release's folder, from which its recorded paths start."""
    monkeypatch.chdir(shutil.copytree(release, tmp_path / "release"))
