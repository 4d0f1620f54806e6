"""What record.py kept of each release."""

from functools import cache
from pathlib import Path

import pytest
from ruamel.yaml import YAML

RELEASES = sorted(each for each in (Path(__file__).parent / "releases").iterdir() if each.is_dir())


@cache
def read(release, file):
    return YAML(typ="safe").load(release / f"{file}.yaml")


def for_each(file, section=None, where=lambda recorded: True):
    """Runs a test on each entry of a recorded file, in every release, as `release`, `name` and `recorded`."""
    cases = [
        pytest.param(release, name, recorded, id=f"{release.name}-{name}")
        for release in RELEASES
        for name, recorded in (read(release, file)[section] if section else read(release, file)).items()
        if where(recorded)
    ]
    assert cases, f"{file}.yaml records nothing for this test"
    return pytest.mark.parametrize(("release", "name", "recorded"), cases)


def lost(recorded, offered):
    """For each key, what was recorded under it and is no longer offered."""
    gone = {key: [each for each in names if each not in offered.get(key, ())] for key, names in recorded.items()}
    return {key: names for key, names in gone.items() if names}
