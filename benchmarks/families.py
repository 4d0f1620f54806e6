"""Time and peak memory for a network with health states: python benchmarks/families.py [PEOPLE]."""

import resource
import sys
import time
from pathlib import Path

from ruamel.yaml import YAML

from microsim.cohorts.families.assignment import assign_health, target_table
from microsim.cohorts.families.network import build_network
from microsim.cohorts.families.settings import FamilySettings
from microsim.cohorts.families.tables import people_table, relatives_table

SETTINGS = Path(__file__).parents[1] / "configs" / "families" / "us-nafld.yaml"


def main(people: int = 1_000_000) -> None:
    settings = FamilySettings.model_validate(YAML(typ="safe").load(SETTINGS))
    start = time.perf_counter()
    network = build_network(people, settings.demography, seed=1)
    built = time.perf_counter()
    health = assign_health(network, settings.targets, seed=1).health
    assigned = time.perf_counter()
    everyone, links = people_table(network, health, settings.targets), relatives_table(network)
    fitted = target_table(network, health, settings.targets).query("fitted")
    end = time.perf_counter()

    # Linux counts in kibibytes and macOS in bytes.
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(f"{len(everyone):,} people, {everyone['family'].nunique():,} families, {len(links) // 2:,} links")
    print(f"network {built - start:.1f} s, health with compilation {assigned - built:.1f} s, all {end - start:.1f} s")
    print(f"peak memory {peak / 1e9:.2f} GB")
    print(f"widest miss {100 * (fitted['achieved'] - fitted['wanted']).abs().max():.4f} percentage points")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
