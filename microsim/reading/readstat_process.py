"""The program that `statistical` starts to read one file with pyreadstat.

A damaged file can crash that library's C code, which must not take a user's session with it. The request comes pickled
on standard input and the answer leaves on standard output. Nothing of microsim is imported, so that it starts quickly.
"""

import io
import pickle
import sys
from typing import Any

_NUMBER_TYPES = {"float": "float32", "double": "float64", "int8": "float64", "int16": "float64", "int32": "float64"}


def answer(request: dict[str, Any]) -> dict[str, Any]:
    """The columns and their labels; or only the size, if that is past the request's limits."""
    import numpy as np
    import pyreadstat

    encoding = {"encoding": request["encoding"]} if request["encoding"] else {}

    def read(**options: Any) -> Any:
        reader = getattr(pyreadstat, request["reader"])
        return reader(io.BytesIO(request["data"]), output_format="dict", **encoding, **options)

    about = read(metadataonly=True)[1]
    names, rows = about.column_names, about.number_rows
    if len(names) > request["columns"] or not names:
        return {"size": (len(names), 0, 0)}
    width = sum(about.variable_storage_width.values())
    if rows is None or rows <= 0:  # Not every format states it.
        most = min(request["cells"] // len(names), request["bytes"] // max(width, 1))
        rows = len(read(usecols=names[:1], row_limit=most + 1)[0][names[0]])
    size = (len(names), rows * len(names), rows * width)
    if size[1] > request["cells"] or size[2] > request["bytes"]:
        return {"size": size}
    # Stata stores a long text once, however many rows hold it.
    shared = [name for name in names if about.original_variable_types.get(name) and _is_strl(about, name)]
    aside = shared if request["shared_text"] * rows * len(shared) > request["bytes"] else []
    columns, about = read(usecols=[name for name in names if name not in aside] if aside else None)
    for name, values in columns.items():
        kind = _NUMBER_TYPES.get(about.readstat_variable_types[name])
        if kind and all(value is None or isinstance(value, int | float) for value in values):
            columns[name] = np.array(values, kind)
    labels = about.variable_value_labels
    if request["catalogue"]:
        formats = pyreadstat.read_sas7bcat(io.BytesIO(request["catalogue"]), output_format="dict")[1].value_labels
        labels = {name: formats[own] for name, own in about.variable_to_label.items() if own in formats}
    return {"size": size, "columns": columns, "labels": labels, "aside": aside}


def _is_strl(about: Any, name: str) -> bool:
    return bool(about.readstat_variable_types[name] == "string" and not about.variable_storage_width[name])


if __name__ == "__main__":
    try:
        reply = answer(pickle.load(sys.stdin.buffer))
    except Exception as error:  # A damaged file fails in many ways.
        reply = {"error": str(error) or type(error).__name__}
    pickle.dump(reply, sys.stdout.buffer)
