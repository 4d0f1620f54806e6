"""What a later layer does to `coefficients`, to the curves that are made from them, and to their parameters."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from microsim.language.document import Document, Text

OVERLAYS = "#overlays"  # An `Overlay` for each parameter's name travels with the document, under this key.
ESTIMATE_KEYS = {"value", "distribution", "se"}  # The keys of a parameter that a fit decides.
ANY_CURVE_KEYS = {"unit", "time_ratio", "hazard_ratio", "cure", "at_least", "observed", "label", "source", "basis"}
_OF_ONE_FIT = {"values", "file", "sheet", "covariance", "cholesky", "knots", "scale", "logged"}


@dataclass(frozen=True)
class Overlay:
    """An entry under `parameters` that was laid over fits. Whether it names a coefficient shows once they are read.

    fits: as they were beneath it, so that one which is changed afterwards can win.
    emptied: the keys that a sheet leaves empty.
    must_exist: whether it is a mistake for it to name nothing.
    """

    fits: Document
    emptied: tuple[str, ...] = ()
    must_exist: bool = False


def section(document: Document, key: str) -> dict[Any, Any]:
    found = document.get(key)
    return found if isinstance(found, dict) else {}


def decides_estimate(entry: Any) -> bool:
    return isinstance(entry, Text) or (isinstance(entry, dict) and bool(ESTIMATE_KEYS & set(entry)))


def with_overlays(document: Document, overlays: dict[Any, Overlay]) -> Document:
    return document | {OVERLAYS: section(document, OVERLAYS) | overlays} if overlays else document


def making_way(base: Document, layer: Document) -> Document:
    """The base without what the layer takes the place of, such as the covariance of a fit that it replaces."""
    for key, replaced in (("coefficients", _replaced_in_fit), ("curves", _replaced_in_curve)):
        for name, given in section(layer, key).items():
            if isinstance(given, dict) and isinstance(before := section(base, key).get(name), dict):
                dropped = replaced(before, given) - {each for each, value in given.items() if value is None}
                base = base | {key: base[key] | {name: {k: v for k, v in before.items() if k not in dropped}}}
    if not (fits := section(base, "coefficients")):
        return base
    beneath = Overlay({name: fit for name, fit in fits.items() if name not in section(layer, "coefficients")})
    entries = section(layer, "parameters")
    return with_overlays(base, {name: beneath for name, entry in entries.items() if decides_estimate(entry)})


def _replaced_in_fit(before: Document, given: Document) -> set[str]:
    changed = {key for key in ("program", "family") if key in given and key in before and given[key] != before[key]}
    other_names = given.get("values") and list(section(given, "values")) != list(section(before, "values"))
    if changed or other_names or given.get("file"):
        return _OF_ONE_FIT | ({"metric"} if changed else set())
    return {"covariance", "cholesky"} if given.get("covariance") or given.get("cholesky") else set()


def _replaced_in_curve(before: Document, given: Document) -> set[str]:
    if given.get("fit"):
        return set(before) - ANY_CURVE_KEYS - {"covariates"}
    return {"fit", "covariates"} if given.get("family") or given.get("curve") else set()
