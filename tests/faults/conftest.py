from pathlib import Path

import pytest

import microsim


@pytest.fixture
def fault():
    """The model in models/ with this number, perhaps with some keys changed. Each file's top gives the right answer."""

    def load(number, **changes):
        (file,) = (Path(__file__).parent / "models").glob(f"{number:02d}-*.yaml")
        return microsim.load(file).with_changes(changes)

    return load
