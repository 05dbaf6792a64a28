const intervalMs = 1;

/**
 * Runs `work` while this thread wakes only once a millisecond, to read every reply that has come and to send every
 * request that is due. Being woken for each reply is about a quarter of what a request costs the sender, on cores that
 * the service needs. A reply waits up to a millisecond for that, which counts in its latency.
 */
export async function wakingRarely<Result>(work: () => Promise<Result>): Promise<Result> {
  const neverSignalled = new Int32Array(new SharedArrayBuffer(4));
  let wokeAt = performance.now();
  // A timer would not do, since the event loop still wakes for each socket while it waits for one.
  const sleep = (): void => {
    Atomics.wait(neverSignalled, 0, 0, Math.max(0, wokeAt + intervalMs - performance.now()));
    wokeAt = performance.now();
    next = setImmediate(sleep);
  };
  let next = setImmediate(sleep);
  try {
    return await work();
  } finally {
    clearImmediate(next);
  }
}
