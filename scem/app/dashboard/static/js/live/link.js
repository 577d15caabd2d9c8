// Keeps the stream open, and knows within seconds when the server cannot be reached.

import { call, here, openSocket } from "../api.js";
import { sleep } from "./pacer.js";

const CHECK_MS = 5000;
const ANSWER_MS = 15_000;
const RETRY_MS = [500, 1000, 2000, 3000];

/** Until `signal` aborts. The handlers are `up()`, `lost(error)`, `incident(state)` and `message(message)`. */
export async function keepLinked(id, signal, on) {
  let failures = 0;
  while (!signal.aborted) {
    const up = () => {
      failures = 0;
      on.up();
    };
    await stayLinked(id, signal, { ...on, up }).catch((error) => signal.aborted || on.lost(error));
    await sleep(RETRY_MS[Math.min(failures++, RETRY_MS.length - 1)]);
  }
}

async function stayLinked(id, signal, on) {
  // A dead network closes no socket, so the incident is asked for too. That also shows changed settings.
  async function check() {
    const incident = await call("GET", here("", id), { signal: AbortSignal.timeout(ANSWER_MS) });
    signal.throwIfAborted();
    on.incident(incident);
  }

  await check();
  const socket = await openSocket(here("/stream", id), AbortSignal.timeout(ANSWER_MS));
  let wake = () => {};
  const close = () => socket.close();
  signal.addEventListener("abort", close);
  socket.onopen = () => signal.aborted || on.up();
  socket.onmessage = ({ data }) => signal.aborted || on.message(JSON.parse(data));
  socket.onclose = () => wake();
  try {
    while (!signal.aborted) {
      await Promise.race([sleep(CHECK_MS), new Promise((resolve) => (wake = resolve))]);
      if (socket.readyState > WebSocket.OPEN) throw new Error("The stream closed.");
      await check();
    }
  } finally {
    signal.removeEventListener("abort", close);
    socket.onopen = socket.onmessage = null;
    close();
  }
}
