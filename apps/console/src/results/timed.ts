/** How long a request took on the network. A stopwatch would add whatever the page was drawing meanwhile. */
export async function timed<Reply>(path: string, send: () => Promise<Reply>): Promise<{ reply: Reply; ms: number }> {
  // The browser stops recording once its list is full.
  performance.clearResourceTimings();
  const startedAt = performance.now();
  const reply = await send();
  const stopwatch = performance.now() - startedAt;
  const entries = performance.getEntriesByName(new URL(path, location.href).href);
  return { reply, ms: entries.find(({ startTime }) => startTime >= startedAt)?.duration ?? stopwatch };
}
