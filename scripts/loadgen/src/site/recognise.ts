import type { ParticipantDocument } from "@eligo/api";
import { dayOf, millisecondsPerDay, parseDay } from "@eligo/schema";
import { participantId } from "../panel/ids.ts";
import { generatePanel, type Panel } from "../panel/panel.ts";
import { standingOf } from "../panel/people.ts";
import { times } from "../panel/random.ts";
import { describeVariant, type Shape } from "../panel/shape.ts";
import { whole } from "../report/format.ts";
import type { Endpoint } from "../traffic/endpoint.ts";

/** Only the idle join on other days where everyone is active, so a few participants would not tell the panels apart. */
const witnesses = 32;

/**
 * The panel that a running service holds, which must be of this shape, since the benchmark adds events to it.
 * The days on which participants joined tell both that and the day of the load. `shape.now` must be a midnight.
 */
export async function recognisePanel(endpoint: Endpoint, shape: Shape): Promise<Panel> {
  const guess = generatePanel(shape);
  const drift = async (number: number): Promise<number | undefined> => {
    const found = await endpoint.call<ParticipantDocument>(
      `/v1/participants/${participantId(shape, number)}?fields=joined-at`,
    );
    const joined = parseDay(String(found?.data["joined-at"]?.[0]));
    return joined === undefined ? undefined : joined - dayOf(standingOf(guess, number).joinedAt);
  };
  const last = shape.participants;
  const [days, ...others] = await Promise.all(
    times(witnesses, (index) => last - Math.floor((index * last) / witnesses)).map(drift),
  );
  if (days === undefined || others.some((other) => other !== days) || (await drift(last + 1)) !== undefined) {
    throw new Error(
      `${endpoint.url.origin} does not hold the generated panel of ${whole(last)} participants (seed ${shape.seed}${describeVariant(shape)}). ` +
        "Load one with --load-only, serve it, and give the same options for the panel here.",
    );
  }
  return generatePanel({ ...shape, now: shape.now + days * millisecondsPerDay });
}
