"""Individual-level health-economic simulation."""

from pathlib import Path as _Path

# A wheel holds cohorts, interventions, outputs and configs inside this package. In a checkout they lie beside it.
if not (_Path(__file__).parent / "outputs").is_dir():
    __path__.append(str(_Path(__file__).parent.parent))
