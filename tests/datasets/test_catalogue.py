"""Downloads are tried against a server on loopback, with a catalogue of one made-up benchmark."""

import functools
import hashlib
import http.server
import threading

import pytest

import nicholson as nc
from nicholson.datasets import benchmarks

SHOP = b"2 2\n0 3 1 2\n1 4 0 1\n"
TABLES = {
    "sources": {"ours": {"repository": "some/where", "commit": "abc123", "credit": "the tests"}},
    "files": {"shops/tiny": {"source": "ours", "path": "data/tiny", "sha256": hashlib.sha256(SHOP).hexdigest()}},
    "instances": {
        "tiny": {
            "name": "tiny",
            "application": "sequence",
            "files": "shops/tiny",
            "options": "",
            "optimum": "6",
            "proven": "1",
        }
    },
}


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """The path at which the server looks for the file."""
    served = tmp_path / "server/some/where/abc123/data/tiny"
    served.parent.mkdir(parents=True)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path / "server")
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("NICHOLSON_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("NICHOLSON_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("NICHOLSON_DATA", raising=False)
        yield served
        server.shutdown()


@pytest.fixture
def tiny(monkeypatch, mirror):
    monkeypatch.setattr(benchmarks, "_rows", TABLES.get)
    return mirror


def test_a_download_is_cached(tiny):
    tiny.write_bytes(SHOP)
    first = nc.datasets.load("tiny")
    tiny.unlink()
    assert (first.optimum, first.proven, first.credit) == (6, True, "the tests")
    assert nc.datasets.load("tiny").problem.solve().objective == 6


def test_a_wrong_download_is_not_kept(tiny, tmp_path):
    tiny.write_bytes(SHOP + b"\n")
    with pytest.raises(nc.InputError, match="checksum was wrong"):
        nc.datasets.load("tiny")
    assert not list((tmp_path / "cache/shops").iterdir())


def test_without_the_file_the_error_says_what_to_put_where(tiny, tmp_path):
    with pytest.raises(nc.InputError, match=r"Fetch http.*/abc123/data/tiny and save it as .*cache.shops.tiny"):
        nc.datasets.load("tiny")
    (tmp_path / "cache/shops/tiny").write_bytes(SHOP)
    assert nc.datasets.load("tiny").problem.solve().objective == 6


def test_a_local_folder_comes_first_and_is_checked(tiny, saved, monkeypatch):
    path = saved("shops/tiny", SHOP)
    monkeypatch.setenv("NICHOLSON_DATA", str(path.parent.parent))
    assert nc.datasets.load("tiny").problem.solve().objective == 6
    path.write_bytes(b"1 1\n0 1\n")
    with pytest.raises(nc.InputError, match="checksum differs"):
        nc.datasets.load("tiny")


def test_the_catalogue_lists_optima_and_credit_without_downloading(mirror):
    listed = nc.datasets.catalogue()
    assert listed.loc["pr76"].tolist() == ["tour", 108159, True, "G. Reinelt, TSPLIB"]
    with pytest.raises(nc.InputError, match="did you mean 'berlin52'"):
        nc.datasets.load("Berlin52")


@pytest.mark.filterwarnings("ignore::nicholson.InputWarning")
def test_every_catalogued_file_has_its_checksum_and_each_kind_its_optimum(data, mirror, monkeypatch):
    monkeypatch.setenv("NICHOLSON_DATA", str(data))
    assert all(benchmarks.fetch(name) == data / name for name in benchmarks._rows("files"))
    for name in ("SiouxFalls", "gr17", "n20w20.001", "ft06", "netgen_8_08a", "j301_1"):
        benchmark = nc.datasets.load(name)
        assert benchmark.problem.solve().objective == pytest.approx(benchmark.optimum, rel=1e-7)


def test_ottos_lines_are_fetched_from_the_folder_of_their_size():
    folders = {"50": "medium", "100": "large", "1000": "verylarge"}
    paths = [entry["path"] for entry in benchmarks._rows("files").values() if entry["source"] == "otto"]
    assert len(paths) == 63
    assert all(path.startswith(f"otto/{folders[path.split('=')[1].split('_')[0]]}/") for path in paths)
