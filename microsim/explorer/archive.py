"""Results folders, with the model files that give them, as one zip."""

from __future__ import annotations

import io
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path

from microsim.language.document import to_yaml
from microsim.results import Results


def zipped(folders: Mapping[str, Results]) -> bytes:
    lines = [
        "Each folder holds tables, figures and a report.html to open in a browser.",
        "The model files have the chosen scenario, inputs and strategies written in. These commands give the results:",
        "",
    ]
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive, tempfile.TemporaryDirectory() as scratch:
        for name, results in folders.items():
            record, command = results._record, results._findings.command
            file = "scenarios.yaml" if command == "scenarios" else "model.yaml"
            if file not in archive.namelist():
                archive.writestr(file, to_yaml(record["model"]))
            given = record["options"] | record["arguments"]
            options = [
                f"--{key} {given[key]}" for key in ("patients", "seed", "solver", "draws") if given.get(key) is not None
            ]
            lines.append(f"{name}/: microsim {command} {file} {' '.join(options)}")
            results.save(folder := Path(scratch, name))
            for path in sorted(folder.rglob("*")):
                if path.is_file() and ".microsim" not in path.relative_to(folder).parts:
                    archive.write(path, path.relative_to(scratch))
        if "scenarios" in folders:
            lines.append("'microsim scenarios' gives the base case too, whether or not it was chosen.")
        archive.writestr("README.txt", "\n".join(lines) + "\n")
    return content.getvalue()
