// MapLibre draws OpenFreeMap's vector tiles under the map that folium makes later. Without WebGL the lines show alone.
if (window.L?.maplibreGL && window.maplibregl && document.createElement("canvas").getContext("webgl2")) {
  const credit = [
    '<a href="https://openfreemap.org">OpenFreeMap</a>',
    '<a href="https://www.openmaptiles.org/">&copy; OpenMapTiles</a>',
    'Data from <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a>',
  ].join(" ");
  L.Map.mergeOptions({ minZoom: 1, maxZoom: 20 });  // beyond these, the two libraries fall out of step
  L.Map.addInitHook(function () {
    const style = "https://tiles.openfreemap.org/styles/positron";
    const layer = L.maplibreGL({ style, attributionControl: { customAttribution: credit } });
    setTimeout(() => layer.addTo(this));  // hooks run while the map is still half built
  });
}
