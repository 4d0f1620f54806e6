"""Keys of tables and samples that cannot act, given where their values come from.

The files have been read into a checked model's specification, so these are looked for in the model as it was written.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from microsim.compiler.checked import CheckedModel
from microsim.language import schema
from microsim.language.slips import Slip


def slips(model: CheckedModel) -> Iterator[Slip]:
    for section, reasons_for in (("tables", _of_table), ("samples", _of_sample)):
        for name, written in (model.source.get(section) or {}).items():
            reasons = reasons_for(written) if isinstance(written, dict) else {}
            for key in (key for key in written or () if key in reasons):
                message = f"'{key}' in '{name}' has no effect, since {reasons[key]}. Remove it."
                yield Slip(getattr(key, "location", name.location), message)
            columns = written.get("columns") or () if section == "tables" and "columns" not in reasons else ()
            by = model.specification.tables[name].by if columns else []
            for each in (each for each in columns if each not in by):
                yield Slip(each.location, f"'{each}' under 'columns' has no effect, since 'by' in '{name}' lacks it.")


def _of_table(table: Mapping[str, Any]) -> dict[str, str]:
    if "file" not in table:
        return {} if _has_list(table.get("values")) else {"keys": "its 'values' have keys of their own"}
    reasons = {"keys": "the file has the keys"}
    if schema.Table.model_validate({"life_table": table.get("life_table", False)}).life_table:
        return reasons | {"columns": "a life table's columns are found by their headers", "daily": "it is a life table"}
    return reasons | dict.fromkeys(("holds", "sex", "per"), "it goes only with 'life_table: true'")


def _has_list(values: Any) -> bool:
    return isinstance(values, list) or (isinstance(values, dict) and any(map(_has_list, values.values())))


def _of_sample(sample: Mapping[str, Any]) -> dict[str, str]:
    if "file" in sample:
        return {"values": "the 'file' takes their place"}
    return dict.fromkeys(schema.File.model_fields, "there is no 'file'")
