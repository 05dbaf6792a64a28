import { setTimeout as sleep } from "node:timers/promises";
import { EligoError } from "@eligo/schema";

/**
 * Repeats an attempt for as long as it gives `undefined`, with pauses that grow to a second. Work of many requests has
 * only so many in flight, so these pauses also slow that work down to what the table can take.
 */
export async function persist<Result>(
  { patienceMs }: { readonly patienceMs: number },
  obstacle: string,
  attempt: () => Promise<Result | undefined>,
): Promise<Result> {
  const deadline = performance.now() + patienceMs;
  for (let attempts = 1; ; attempts++) {
    const result = await attempt();
    if (result !== undefined) return result;
    if (performance.now() >= deadline) {
      throw new EligoError("unavailable", `DynamoDB is unavailable: ${obstacle}`, { retryAfterSeconds: 1 });
    }
    await sleep(Math.random() * Math.min(5 * 2 ** attempts, 1000));
  }
}
