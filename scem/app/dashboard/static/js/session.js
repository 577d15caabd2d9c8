// Signing in and out. The token stays in this tab, unless the user asks for it to be kept.

import { authorise, call, refusal } from "./api.js";
import { $, h } from "./dom.js";
import { checkbox, field, form } from "./forms/form.js";
import { addIncident } from "./forms/incident.js";
import { choose, listIncidents } from "./incidents.js";
import { sleep } from "./live/pacer.js";
import { mayEdit, state, update } from "./store.js";

const KEY = "scem-token";
const RETRY_MS = 3000;

async function signIn(token, incident, storage) {
  if (!/^[ -~]+$/.test(token)) throw refusal("Authorization", "That is not a token. Paste it again.");
  authorise(token, () => state.session && signOut("Your token has been revoked."));
  const session = await call("GET", "session");
  if (session.role === "platform")
    throw refusal("Authorization", "That is a platform's token. Use a person's.");
  const incidents = await listIncidents();
  storage?.setItem(KEY, token);
  $("#welcome").hidden = true;
  $("#app").hidden = false;
  $("#sign-in").replaceChildren();
  update({ session });
  const found = incidents.find(({ id }) => id === incident);
  choose((incident ? found : incidents[0])?.id ?? null);
  if (incident && !found) update({ notice: { text: "This server has no such incident.", failed: true } });
  else if (!incidents.length && mayEdit()) addIncident();
}

function ask(message, incident) {
  const token = field(
    "Token",
    { type: "password", autocomplete: "current-password" },
    {
      blames: ["Authorization"],
      hint: "The server prints the first one when it first starts.",
    },
  );
  const keep = checkbox("Stay signed in on this device");
  const submit = () => signIn(token.text(), incident, keep.isOn() ? localStorage : sessionStorage);
  $("#sign-in").replaceChildren(
    form([message && h("p", { class: "fault" }, message), token, keep], "Sign in", submit),
  );
  $("#app").hidden = true;
  $("#welcome").hidden = false;
  token.input.focus();
}

export function signOut(message, incident) {
  for (const storage of [sessionStorage, localStorage]) storage.removeItem(KEY);
  authorise(null, () => {});
  update({ session: null, incidents: [] });
  choose(null);
  ask(message, incident);
}

/** With the token of a link, or the one kept. A server that is not up yet is waited for. */
export async function resume(linked, incident) {
  const token = linked ?? sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY);
  if (!token) return ask(null, incident);
  try {
    await signIn(token, incident, linked && sessionStorage);
  } catch (error) {
    if (error.status >= 400 && error.status < 429) return signOut(error.message, incident);
    $("#welcome").hidden = false;
    $("#sign-in").replaceChildren(h("p", { class: "fault" }, `${error.message} Trying again…`));
    await sleep(RETRY_MS);
    await resume(linked, incident);
  }
}
