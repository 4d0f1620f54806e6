"""What pip is asked for, on each system. `.ci/lowest` installs the lowest versions and tries them."""

import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
PINS = [line for line in (ROOT / "constraints.txt").read_text("utf-8").splitlines() if not line.startswith("#")]
INTEL_MAC = {"sys_platform": "darwin", "platform_machine": "x86_64"}
OTHERS = [("darwin", "arm64"), ("linux", "x86_64"), ("win32", "AMD64")]


def allowed(lines, system):
    """For each library, the versions that all these requirements allow there."""
    found = {}
    for each in map(Requirement, lines):
        if each.marker is None or each.marker.evaluate(system):
            name = canonicalize_name(each.name)
            found[name] = found.get(name, SpecifierSet()) & each.specifier
    return found


def test_an_intel_mac_gets_the_last_numba_that_is_built_for_it():
    found = allowed([*PROJECT["dependencies"], *PINS], INTEL_MAC)
    assert "0.62.1" in found["numba"] and "0.63.0" not in found["numba"]
    assert "2.3.5" in found["numpy"] and "0.45.1" in found.get("llvmlite", SpecifierSet())  # What that numba needs.


@pytest.mark.parametrize(("system", "machine"), OTHERS)
def test_elsewhere_each_library_is_pinned_within_its_bounds(system, machine):
    where = {"sys_platform": system, "platform_machine": machine}
    pins = allowed(PINS, where)
    for name, versions in allowed(PROJECT["dependencies"], where).items():
        (pin,) = pins[name]
        assert pin.version in versions, name


def test_ci_pins_every_library_at_its_lower_bound():
    printed = subprocess.check_output([sys.executable, ROOT / ".ci" / "lowest" / "requirements.py"], text=True)
    lowest = allowed(printed.splitlines(), {"sys_platform": "linux"})
    assert {"numba", "distributed", "shiny"} <= set(lowest) and "pytest" not in lowest
    assert [name for name, versions in lowest.items() if "==" not in [each.operator for each in versions]] == []
