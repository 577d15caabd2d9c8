// Opening an incident.

import { call } from "../api.js";
import { HOUR_MS, iso, sentence } from "../format.js";
import { choose, listIncidents } from "../incidents.js";
import { map } from "../map/map.js";
import { state } from "../store.js";
import { beginForm, showForm } from "./editor.js";
import { forcingFields } from "./forcing.js";
import { choice, field, numberField, pair, timeField } from "./form.js";
import { placeField } from "./places.js";

const OILS = [
  "petrol",
  "jet_fuel",
  "marine_diesel",
  "light_crude",
  "medium_crude",
  "heavy_crude",
  "intermediate_fuel_oil",
  "heavy_fuel_oil",
];
const UNITS = { volume_m3: "m³", mass_t: "tonnes", volume_bbl: "barrels" };

const ofRelease = (...names) => ({ blames: names.map((name) => `releases[0].${name}`) });

function releaseFields(signal) {
  const place = placeField("Position of the spill", signal, ["releases", "bbox"]);
  const start = timeField("Began", Math.floor(Date.now() / 60_000) * 60_000, {
    blames: ["releases[0].start", "clock"],
  });
  const hours = numberField("Leaks for (h)", 0, { ...ofRelease("end"), hint: "0 if all at once." });
  const amount = numberField("Amount", "", ofRelease(...Object.keys(UNITS)));
  const unit = choice("Unit", UNITS);
  const oil = choice(
    "Oil",
    { "": "Choose…", ...Object.fromEntries(OILS.map((name) => [name, sentence(name)])) },
    ofRelease("oil"),
  );

  function value() {
    const { lon, lat } = place.place();
    return {
      geometry: { type: "Point", coordinates: [lon, lat] },
      start: start.time(),
      [unit.text()]: amount.number(),
      oil: oil.text(),
      end: hours.optionalNumber() ? iso(Date.parse(start.time()) + hours.number() * HOUR_MS) : undefined,
    };
  }
  return { parts: [place, start, pair(amount, unit), pair(oil, hours)], value };
}

export function addIncident() {
  const previous = state.chosen;
  choose(null);
  if (previous) map.setZoom(Math.min(map.getZoom(), 8));
  const signal = beginForm();
  const name = field("Name", {}, { blames: ["name"] });
  const [release, forcing] = [releaseFields(signal), forcingFields(signal)];
  const horizon = numberField("Forecast ahead (h)", 24, { blames: ["horizon_h", "step_s"] });

  async function create() {
    const json = {
      name: name.optional(),
      releases: [release.value()],
      ...forcing.value(),
      horizon_h: horizon.number(),
    };
    const { id } = await call("POST", "incidents", { json });
    await listIncidents();
    if (!signal.aborted) choose(id);
  }
  showForm("New incident", [name, ...release.parts, ...forcing.parts, horizon], "Create", create, () =>
    choose(previous),
  );
}
