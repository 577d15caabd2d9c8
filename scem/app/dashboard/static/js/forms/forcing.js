// Currents and wind for a new incident: files where there are any, and typed constants for the rest.

import { call } from "../api.js";
import { button, h, show } from "../dom.js";
import { day } from "../format.js";
import { checkbox, field, numberField, pair } from "./form.js";

const FIELDS = ["currents", "wind", "waves", "bathymetry"];
const INCLUDED = { tides: "tides", ekman: "wind-driven (Ekman) flow", stokes: "wave (Stokes) drift" };

function typed(name, label, way, words) {
  const speed = numberField(`${label} (kn)`, "", { blames: [name] });
  const direction = numberField(`${label} ${words} (°T)`, "", { blames: [`${name}.${way}`] });
  const value = () => ({ speed_kn: speed.number(), [way]: speed.number() ? direction.number() : 0 });
  return { element: pair(speed, direction), value };
}

function described({ name, summary, error }, remove) {
  const period = summary?.start
    ? `, ${day(summary.start)} to ${day(summary.end)} ${summary.end.slice(0, 4)}`
    : "";
  const lines = summary
    ? [`Gives ${summary.provides.join(" and ")}${period}`, ...summary.assumptions]
    : [error ?? "Reading…"];
  return h(
    "li",
    { class: "row" },
    h(
      "div",
      null,
      h("b", null, name),
      lines.map((line) => h("p", { class: error ? "fault" : "quiet" }, line)),
    ),
    button("Remove", remove, { class: "plain" }),
  );
}

export function forcingFields(signal) {
  const files = new Set();
  const picker = field(
    "Forcing files",
    { type: "file", multiple: true },
    {
      hint: "Drop NetCDF, GRIB or CSV files anywhere, or type the wind and current below.",
    },
  );
  const list = h("ul", { class: "files", "aria-live": "polite" });
  const constants = {
    wind: typed("wind", "Wind", "from_deg", "from"),
    currents: typed("currents", "Current", "to_deg", "to"),
  };
  const included = Object.entries(INCLUDED).map(([name, words]) => ({
    name,
    ...checkbox(`The currents include ${words}`),
  }));
  const includes = h(
    "div",
    { hidden: true },
    included.map(({ element }) => element),
  );
  const giving = (name) =>
    [...files].filter(({ summary }) => summary?.provides.includes(name)).map(({ summary }) => summary.id);

  function render() {
    show(
      list,
      [...files].map((file) => described(file, () => files.delete(file) && render())),
    );
    for (const [name, { element }] of Object.entries(constants)) element.hidden = giving(name).length > 0;
    includes.hidden = !giving("currents").length;
    // The server says "wind" of a file and of a constant alike.
    picker.element.dataset.blames = [picker.input.id, ...FIELDS.filter((name) => giving(name).length)].join(
      " ",
    );
  }

  async function upload(body) {
    const file = { name: body.name };
    files.add(file);
    render();
    await call("POST", "forcing", { body, signal }).then(
      (summary) => (file.summary = summary),
      (error) => (file.error = error.message),
    );
    render();
  }

  function value() {
    if ([...files].some(({ summary }) => !summary))
      picker.refuse("A file has not been read. Wait for it, or remove it.");
    const given = (name) => (giving(name).length ? { forcing: giving(name) } : constants[name]?.value());
    const body = Object.fromEntries(["wind", ...FIELDS].map((name) => [name, given(name)]));
    if (!includes.hidden)
      body.currents.includes = included.filter((box) => box.isOn()).map(({ name }) => name);
    return body;
  }

  picker.input.onchange = () => {
    [...picker.input.files].forEach(upload);
    picker.input.value = "";
  };
  addEventListener("dragover", (event) => event.preventDefault(), { signal });
  addEventListener(
    "drop",
    (event) => (event.preventDefault(), [...event.dataTransfer.files].forEach(upload)),
    { signal },
  );
  render();
  return { parts: [picker, list, constants.wind, constants.currents, includes], value };
}
