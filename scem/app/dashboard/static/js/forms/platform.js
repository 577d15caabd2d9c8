// Registering a platform, and handing over its token.

import { call, here } from "../api.js";
import { h } from "../dom.js";
import { MILE_M, sentence } from "../format.js";
import { refresh } from "../live/feed.js";
import { KINDS } from "../map/fleet.js";
import { state } from "../store.js";
import { beginForm, closeForm, showForm } from "./editor.js";
import { checkbox, choice, field, numberField, pair } from "./form.js";
import { placeField } from "./places.js";

const SENSORS = ["current", "wind", "waves", "oil"];
const STEERED = ["uav", "usv", "vessel"];

export function addPlatform() {
  const signal = beginForm();
  const id = field("Name", {}, { blames: ["id"] });
  const kind = choice(
    "Kind",
    Object.fromEntries(Object.entries(KINDS).map(([key, { name }]) => [key, name])),
  );
  const place = placeField("Position", signal, ["lon", "lat"]);
  const speed = numberField("Top speed (kn)", "", {
    blames: ["max_speed_m_s"],
    hint: "Without it, no route.",
  });
  const endurance = numberField("Endurance (h)", "", { blames: ["endurance_h"], hint: "Optional." });
  const steering = pair(speed, endurance);
  const sensors = SENSORS.map((name) => checkbox(`${sentence(name)} sensor`, true));
  kind.input.onchange = () => (steering.hidden = !STEERED.includes(kind.text()));

  showForm("New platform", [pair(id, kind), place, steering, pair(...sensors)], "Register", async () => {
    const json = {
      id: id.text(),
      kind: kind.text(),
      ...place.place(),
      sensors: SENSORS.filter((_, i) => sensors[i].isOn()),
    };
    if (!steering.hidden) {
      json.max_speed_m_s = speed.optional() && (speed.number() * MILE_M) / 3600;
      json.endurance_h = endurance.optionalNumber();
    }
    showToken(state.chosen, await call("POST", here("/platforms"), { json }));
    refresh();
  });
}

function showToken(incident, { id, token }) {
  beginForm();
  const copyable = (label, value) =>
    field(label, { readonly: true, value, onfocus: ({ target }) => target.select() });
  const parts = [
    h("p", null, "Give the platform these. Its token is shown only this once."),
    copyable("Token", token),
    copyable("Server", new URL(".", document.baseURI).href),
    copyable("Incident id", incident),
  ];
  showForm(`${id} is registered`, parts, "Done", closeForm, null);
}
