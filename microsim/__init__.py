"""Individual-level health-economic simulation. Only the names in `__all__` are public."""

from importlib import import_module as _import_module
from pathlib import Path as _Path
from typing import TYPE_CHECKING as _TYPE_CHECKING
from typing import Any as _Any

from microsim.errors import InputError
from microsim.version import VERSION as __version__

# A wheel holds cohorts, interventions, outputs and configs inside this package. In a checkout they lie beside it.
if not (_Path(__file__).parent / "outputs").is_dir():
    __path__.append(str(_Path(__file__).parent.parent))

if _TYPE_CHECKING:
    from microsim.analyses.budget import budget
    from microsim.analyses.calibrate import calibrate
    from microsim.analyses.check import check
    from microsim.analyses.comparisons import scenarios, subgroups, sweep
    from microsim.analyses.decision import cea
    from microsim.analyses.families import families
    from microsim.analyses.listing import kernel_listing
    from microsim.analyses.optimize import optimize
    from microsim.analyses.psa import psa
    from microsim.analyses.repeat import repeat
    from microsim.analyses.run import run
    from microsim.analyses.story import story
    from microsim.analyses.threshold import threshold
    from microsim.analyses.tornado import tornado
    from microsim.analyses.two_way import two_way
    from microsim.catalogue import init, json_schema, list_models, parameter_table
    from microsim.explorer.serving import explore
    from microsim.model import Model, load
    from microsim.results import Results, export, open_results, report

__all__ = [
    "InputError", "Model", "Results", "__version__", "budget", "calibrate", "cea", "check", "explore", "export",
    "families", "init", "json_schema", "kernel_listing", "list_models", "load", "open_results", "optimize",
    "parameter_table", "psa", "repeat", "report", "run", "scenarios", "story", "subgroups", "sweep", "threshold",
    "tornado", "two_way",
]  # fmt: skip

# Each is imported when it is first used, so that a command pays only for what it needs.
_HOMES = {
    "analyses.comparisons": ("scenarios", "subgroups", "sweep"),
    "analyses.decision": ("cea",),
    "analyses.listing": ("kernel_listing",),
    "catalogue": ("init", "json_schema", "list_models", "parameter_table"),
    "explorer.serving": ("explore",),
    "model": ("Model", "load"),
    "results": ("Results", "export", "open_results", "report"),
}


def __getattr__(name: str) -> _Any:
    if name not in __all__:
        raise AttributeError(f"module 'microsim' has no attribute '{name}'")
    home = next((module for module, names in _HOMES.items() if name in names), f"analyses.{name}")
    return getattr(_import_module(f"microsim.{home}"), name)


def __dir__() -> list[str]:
    return __all__
