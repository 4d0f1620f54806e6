"""The options --measure and --perspective, which are written into the model so that every record of it has them."""

from __future__ import annotations

import re
from collections.abc import Mapping

from microsim.compiler.checked import CheckedModel
from microsim.language.document import Document, from_python
from microsim.language.layers import option
from microsim.options import Options


def valuing_layer(model: CheckedModel, options: Options) -> Document:
    layer: Document = {}
    if (measure := options.get("measure")) is not None and measure != model.specification.measure:
        layer |= from_python({"measure": _as_in_a_file(measure)}, option("measure"))
    if (perspective := options.get("perspective")) is not None:
        layer |= from_python({"perspective": perspective}, option("perspective"))
    return layer


def _as_in_a_file(measure: str | Mapping[str, str]) -> str | Mapping[str, str]:
    """averted:x, averted=x and '{averted: x}' are all {"averted": "x"}. The schema refuses whatever is not known."""
    if not isinstance(measure, str):
        return measure
    pairs = [re.fullmatch(r"\s*(\w+)\s*[:=](.+)", part) for part in measure.strip("{} ").split(",")]
    found = {pair[1]: pair[2].strip(" '\"") for pair in pairs if pair}
    return found if len(found) == len(pairs) else measure
