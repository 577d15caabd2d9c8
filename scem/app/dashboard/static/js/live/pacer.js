const RETRY_MS = 3000;

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/**
 * A function that asks for `job` to be run. One run is in flight at a time, so replies cannot overtake
 * each other, and asks made meanwhile become one more run. A failed run is tried again.
 *
 * After a run it rests `restMs(tookMs)`, which keeps slow work to a share of the server's time.
 * An urgent ask cuts the rest short.
 */
export function paced(job, { restMs, signal, onOutcome }) {
  let isDue = false;
  let isUrgent = false;
  let isRunning = false;
  let wake = () => {};

  async function run() {
    isRunning = true;
    while (isDue && !signal.aborted) {
      isDue = isUrgent = false;
      const began = performance.now();
      const error = await job().then(
        () => null,
        (failure) => failure,
      );
      if (signal.aborted) return;
      onOutcome(error);
      isDue ||= error !== null;
      const ms = error ? RETRY_MS : restMs(performance.now() - began);
      if (!isUrgent) await Promise.race([sleep(ms), new Promise((resolve) => (wake = resolve))]);
    }
    isRunning = false;
  }

  return (urgent = false) => {
    isDue = true;
    isUrgent ||= urgent;
    if (!isRunning) run();
    else if (urgent) wake();
  };
}
