import os
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[1]


def test_the_wheel_stands_alone_and_claims_one_name(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    assert {path.name.split("-")[0] for path in (tmp_path / "site").iterdir()} == {"microsim", "microsim_health"}
    script = (
        "import microsim; print(microsim.__file__); print(len(microsim.list_models()));"
        "[microsim.load(name) for name in microsim.list_models()['model']];"
        "microsim.run('sick-sicker', solver='cohort', out='out')"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site"), "MICROSIM_CACHE": str(tmp_path / "cache")}
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment, text=True)
    assert printed.split() == [str(tmp_path / "site" / "microsim" / "__init__.py"), "11"]
    assert (tmp_path / "out" / "report.html").stat().st_size > 10_000
