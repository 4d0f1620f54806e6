"""The parameters' base values, after each layer of `set`."""

from .curves import Curve, Survival
from .expressions import Number, parse, read_formulas
from .files import read_rows


class Parameters:
    """Each of the model's `layers` states values, then applies its `set`, and then its sheet of parameters."""

    def __init__(self, document, layers):
        self.layers, self.depths_of_set = [], set()
        for layer in layers:
            self.layers.append(dict(stated_values(layer)))
            self.depths_of_set.add(len(self.layers))
            self.layers += [layer.get("set", {}), sheet_values(layer.get("parameter_file"))]
        self.formulas, self.curves = read_formulas(document.get("definitions", {})), document.get("curves", {})
        entries = self.entries = document.get("parameters", {})
        self.dirichlet_sets = {
            name: entry["distribution"]["set"]
            for name, entry in entries.items()
            if isinstance(entry, dict)
            and isinstance(entry.get("distribution"), dict)
            and "set" in entry["distribution"]
        }

    def __contains__(self, name):
        return name in self.entries

    def __getitem__(self, name):
        return self.value_at(name, len(self.layers) - 1)

    def value_at(self, name, depth):
        layer = self.layers[depth]
        if name not in layer:
            return self.value_at(name, depth - 1) * self.dirichlet_scale(name, depth)

        def look_up(other, arguments):
            if other in self:  # In a `set`, a parameter's own name means the value that it had.
                return Number(self.value_at(name, depth - 1) if other == name else self[other])
            if other in self.curves:
                return Survival(Curve(other, self.curves, lambda source: parse(source, look_up)), *arguments)
            return self.formulas.get(other)

        return parse(layer[name], look_up).value(None, None)

    def dirichlet_scale(self, name, depth):
        """The members of a Dirichlet set that a layer leaves alone share what is left, in proportion."""
        members = [other for other, group in self.dirichlet_sets.items() if group == self.dirichlet_sets.get(name)]
        changed = [member for member in members if member in self.layers[depth]]
        if not changed or depth not in self.depths_of_set:
            return 1
        left = 1 - sum(self.value_at(member, depth) for member in changed)
        return left / sum(self.value_at(member, depth - 1) for member in members if member not in changed)


def stated_values(layer):
    for name, entry in layer.get("parameters", {}).items():
        value = entry.get("value") if isinstance(entry, dict) else entry
        if value is not None:
            yield name, value


def sheet_values(sheet):
    rows = read_rows(sheet if isinstance(sheet, dict) else {"file": sheet}) if sheet else []
    return {row["parameter"]: row["value"] for row in rows}
