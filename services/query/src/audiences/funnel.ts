import type { Funnel } from "@eligo/api";
import { normalise } from "@eligo/audience-compiler";
import type { QueryContext } from "../context.ts";
import { type Asker, isEmptiedByWindow, type PreparedAudience, remarksOn } from "./audience.ts";

/** One step for each child of a top-level AND, as it was written. */
export async function funnel(context: QueryContext, audience: PreparedAudience, asker: Asker): Promise<Funnel> {
  const { asWritten, window, disclosure } = audience;
  const conditions = (asWritten.kind === "and" ? asWritten.children : [asWritten]).map((child) =>
    normalise(child, audience),
  );
  const found = await context.engines.read(
    audience.engine,
    [window, audience.normalised, ...conditions],
    asker.work,
    async (view) => {
      const steps = conditions.length === 0 ? [] : await view.funnel(window, conditions);
      const base = await view.count(window);
      const total = steps.at(-1)?.cumulative ?? base;
      return { steps, base, total, engine: view.engine, emptied: await isEmptiedByWindow(view, audience, total) };
    },
  );
  const { total, base, steps, engine, emptied } = found;
  const reply = {
    ...disclosure.counts({ total, base }),
    steps: steps.map((step) => disclosure.counts({ ...step })),
    engine,
  };
  return { ...reply, ...(await remarksOn(context, audience, emptied)) };
}
