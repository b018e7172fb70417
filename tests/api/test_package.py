import doctest
import importlib
import shutil
import subprocess
import sys
import zipfile

import nicholson as nc

INSTALLED_AS = {"api": "nicholson", **{name: f"nicholson/{name}" for name in ("core", "datasets", "reductions")}}


def test_the_wheel_holds_every_source_file_and_nothing_else(root, tmp_path):
    expected = set()
    for folder, package in INSTALLED_AS.items():
        copy = shutil.copytree(root / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__", ".*"))
        expected |= {f"{package}/{path.relative_to(copy).as_posix()}" for path in copy.rglob("*") if path.is_file()}
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(root / name, tmp_path)
    build = "from setuptools import build_meta; build_meta.build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=tmp_path, check=True, capture_output=True)
    with zipfile.ZipFile(next((tmp_path / "dist").glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected


def test_the_examples_in_docstrings():
    results = [
        doctest.testmod(module, extraglobs=vars(nc))
        for module in {
            importlib.import_module(getattr(nc, name).__module__) for name in nc.__all__ if name != "datasets"
        }
    ]
    assert sum(result.failed for result in results) == 0 and sum(result.attempted for result in results) >= 10
