"""The background of every web map."""

import pytest

import nicholson as nc

folium = pytest.importorskip("folium")
PLACES = {"home": (50, 8.001), "shop": (50, 8.009)}
OWN = "http://localhost/{z}/{x}/{y}.png"
ANSWERS = {
    "network": lambda town: town,
    "route": lambda town: town.route(*PLACES.values()),
    "tour": lambda town: town.tour(PLACES),
    "fleet": lambda _: nc.Fleet.from_coordinates(PLACES, geographic=True).solve(),
    "traffic": lambda town: nc.Traffic.from_map(town, nc.datasets.example("zones.csv"), trip_rate=0.25).solve(),
}


@pytest.fixture(scope="module")
def town():
    return nc.read_network(nc.datasets.example("town.geojson"))


def page(answer, **options):
    return answer.explore(**options).get_root().render()


@pytest.mark.slow
@pytest.mark.parametrize("kind", ANSWERS)
def test_every_map_takes_tiles(kind, town):
    answer = ANSWERS[kind](town)
    usual, bare, own = page(answer), page(answer, tiles=None), page(answer, tiles=OWN)
    assert "tiles.openfreemap.org" in usual and "OpenMapTiles" in usual and "openstreetmap.org/copyright" in usual
    assert "L.tileLayer" not in usual + bare and "maplibre" not in bare + own
    assert OWN in own and "Tiles from localhost" in own


def test_a_networks_values_take_tiles(town):
    values = town.links.weight
    assert "tiles.openfreemap.org" in page(town, values=values)
    own = page(town, values=values, tiles=OWN)
    assert OWN in own and "maplibre" not in own


def test_tiles_keep_their_credit(town):
    route = ANSWERS["route"](town)
    assert "CC-BY-SA" in page(route, tiles="OpenTopoMap")
    assert "Town survey" in page(route, tiles=folium.TileLayer(OWN, attr="Town survey"))


@pytest.mark.parametrize("tiles", ["no such map", "http://localhost/map", 3])
def test_unknown_tiles_are_refused(tiles, town):
    with pytest.raises(nc.InputError, match="tiles"):
        ANSWERS["route"](town).explore(tiles=tiles)
