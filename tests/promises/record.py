"""Records what a release offers and what it writes, under releases/<version>, for later releases to be held to.

1. Put model files in releases/<version>/models: those that calls.yaml names, and some that use the release's new keys.
2. Add the release's new commands to calls.yaml.
3. With that release installed, run `python tests/promises/record.py`, and commit the folder.

A release is recorded once. Its folder is never edited afterwards.
"""

import contextlib
import io
import json
import re
import sys
import tempfile
from pathlib import Path

import surface
from ruamel.yaml import YAML

import microsim

HERE = Path(__file__).resolve().parent


def write(name, about, data):
    """The YAML writer's own wrapping is ragged, so each list is written on one line and wrapped here."""
    yaml, text = YAML(typ="safe", pure=True), io.StringIO()
    yaml.width, yaml.default_flow_style, yaml.sort_base_mapping_type_on_output = 10**6, None, False
    yaml.dump(json.loads(json.dumps(data)), text)
    lines = [f"# {about} microsim {microsim.__version__}. Written by record.py."]
    for line in text.getvalue().splitlines():
        indent = " " * (len(line) - len(line.lstrip()) + 2)
        first, *items = re.split(r"(?<=,) ", line)
        lines.append(first)
        for item in items:
            if len(lines[-1]) + len(item) < 120:
                lines[-1] += f" {item}"
            else:
                lines.append(indent + item)
    Path(name).write_text("\n".join(lines) + "\n", "utf-8", newline="\n")


def record_folders(calls):
    for name, call in calls.items():
        folder = Path("folders") / name
        surface.called(call, out=folder, report=False)
        (folder / ".microsim" / "lock").unlink(missing_ok=True)
        # The record names the files that were read by their full paths. The tests run from the release's folder.
        record = folder / "run.json"
        record.write_bytes(record.read_bytes().replace(f"{Path.cwd()}/".encode(), b""))
    found = {}
    for folder in sorted(Path("folders").iterdir()):
        results = microsim.open_results(folder)
        rows = {name: len(table) for name, table in results.items()}
        with tempfile.TemporaryDirectory() as scratch:
            exports = [each.relative_to(scratch).as_posix() for each in microsim.export(folder, scratch)]
        found[folder.name] = {"rows": rows, "exports": exports}
        found[folder.name] |= {"call": calls[folder.name]} if folder.name in calls else {}
    write("folders.yaml", "The results folders of", found)


def record_models():
    microsim.load("models/layers.yaml").save("models/saved.yaml")
    found = {}
    for file in (*sorted(Path("models").glob("*.yaml")), Path("folders/optimize/best-policy.yaml")):
        found[file.as_posix()] = {
            scenario or "base case": surface.figures_of(microsim.run(file, scenario=scenario))
            for scenario in (None, *microsim.load(file).scenarios)
        }
    write("figures.yaml", "Each model's results, exact or as [value, standard error], from", found)


def record_surface(calls):
    found = {
        "names": microsim.__all__,
        "functions": surface.functions(),
        "classes": surface.classes(),
        "commands": surface.commands(),
        "results": {
            name: {"call": call, "tables": surface.columns_of(surface.called(call))} for name, call in calls.items()
        },
        "models": {name: surface.shipped_model(name) for name in microsim.list_models()["model"]},
        "schema": surface.schema_keys(),
    }
    write("surface.yaml", "The public surface of", found)


def main():
    release = HERE / "releases" / microsim.__version__
    if (release / "surface.yaml").exists():
        sys.exit(f"Release {microsim.__version__} is already recorded.")
    calls = YAML(typ="safe").load(HERE / "calls.yaml")
    with contextlib.chdir(release):
        record_folders(calls["folders"])
        record_models()
        record_surface(calls["columns"])


if __name__ == "__main__":
    main()
