// Fields for positions. Their text is the one record: the map writes to it, and draws what it says.

import { $, button, h } from "../dom.js";
import { parsePosition, position } from "../format.js";
import { plotted } from "../geo.js";
import { layerGroup } from "../leaflet.js";
import { dot, map, polygon } from "../map/map.js";
import { placeOf } from "../map/view.js";
import { field } from "./form.js";

const EXAMPLE = "22 09.0 N 114 07.8 E";

/** Hand each click, or Enter at the crosshair, to `take` until `signal` aborts. */
function sketch(input, signal, take) {
  const group = layerGroup().addTo(map);
  function draw() {
    const places = input.value.split("\n").map(parsePosition).filter(Boolean);
    group.clearLayers();
    if (places.length > 1) group.addLayer(polygon(places.map(plotted), "sketch", "sketch"));
    places.forEach((place) => group.addLayer(dot(place, 6, "sketch", "sketch")));
    return places;
  }
  function pick(latLng) {
    take(position(placeOf(latLng), 3));
    draw();
  }
  const clicked = ({ latlng }) => pick(latlng);
  map.on("click", clicked).doubleClickZoom.disable();
  $("#map").addEventListener("keydown", ({ key }) => key === "Enter" && pick(map.getCenter()), { signal });
  $("#chart").classList.add("sketching");
  input.oninput = draw;
  signal.addEventListener("abort", () => {
    map.off("click", clicked).removeLayer(group).doubleClickZoom.enable();
    $("#chart").classList.remove("sketching");
  });
  return draw;
}

export function placeField(label, signal, blames) {
  const made = field(
    label,
    { placeholder: EXAMPLE },
    { blames, hint: "Click the map, or type it with latitude first." },
  );
  const draw = sketch(made.input, signal, (text) => (made.input.value = text));
  made.input.onchange = () =>
    draw().forEach((place) => map.setView(plotted(place), Math.max(map.getZoom(), 9)));
  return {
    ...made,
    place: () => parsePosition(made.text()) ?? made.refuse(`Write it like ${EXAMPLE}, or 22.15, 114.13.`),
  };
}

export function areaField(signal) {
  const hint =
    "Click each corner on the map in turn, or type one on each line. On the map, Enter adds the crosshair.";
  const made = field("Corners", h("textarea", { rows: 5, placeholder: EXAMPLE }), {
    blames: ["geometry"],
    hint,
  });
  const lines = () => made.input.value.split("\n").filter((line) => line.trim());
  const draw = sketch(made.input, signal, (text) => (made.input.value = [...lines(), text].join("\n")));
  function undo() {
    made.input.value = lines().slice(0, -1).join("\n");
    draw();
  }
  made.element.append(button("Undo the last corner", undo));

  function geometry() {
    const read = (line, i) =>
      parsePosition(line) ?? made.refuse(`Line ${i + 1} is not a position like ${EXAMPLE}.`);
    const ring = lines()
      .map(read)
      .map(({ lon, lat }) => [lon, lat]);
    if (ring.length < 3) made.refuse("An area needs at least three corners.");
    return { type: "Polygon", coordinates: [[...ring, ring[0]]] };
  }
  return { ...made, geometry };
}
