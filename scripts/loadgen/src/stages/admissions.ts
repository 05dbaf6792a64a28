import { randomBytes } from "node:crypto";
import { and, not, select } from "../panel/criteria.ts";
import type { Panel } from "../panel/panel.ts";
import { isActive, personOf } from "../panel/people.ts";
import { byAge, bySex, withPlaces, withTheRest } from "../panel/quotas.ts";
import { Random } from "../panel/random.ts";
import type { Results } from "../report/results.ts";
import { latencyOf } from "../report/statistics.ts";
import type { System } from "../site/system.ts";
import type { Endpoint } from "../traffic/endpoint.ts";
import { during, sendAll } from "../traffic/send.ts";
import type { Bench } from "./bench.ts";
import { Meter } from "./meter.ts";
import { type Rounds, turnLengths } from "./rounds.ts";

const atOnce = 200;
const lastPlaces = 50;

/** Participants are drawn ahead of time, this many for each second. The rush ends early if all are admitted. */
const mostPerSecond = 5000;

/** The study turns away those who gave one of these answers, so that an admission has criteria to check. */
const unwanted = new Map([
  ["handedness", "Ambidextrous"],
  ["sex", "Prefer not to say"],
]);

const admitted = 201;
const refused = 409;

/**
 * A crowd at one new study, 200 at a time: while it has room, for its last places, and once it is full. The study is
 * closed afterwards, so that lists are still among the same studies.
 */
export async function* timeAdmissions(bench: Bench, system: System): Rounds<Results["admissions"]> {
  const { panel, seconds } = bench;
  const { query, ingest } = await system.reach();
  const study = `/v1/studies/${randomBytes(12).toString("hex")}`;
  const criteria = and(...[...unwanted].map(([filterId, response]) => not(select(filterId, [response]))));
  const roomForAll = panel.shape.participants;
  // Another build may have no quotas, and both sides of a comparison must do the same work.
  const quotas = bench.takesTurns
    ? undefined
    : [bySex, byAge].map((quota) => withPlaces(withTheRest(quota), () => roomForAll));
  await ingest.call(study, { name: "Admission rush", criteria, places: roomForAll, quotas }, "PUT");
  try {
    const [first, ...crowd] = eligibleParticipants(panel, Math.ceil(mostPerSecond * seconds) + 2 * atOnce);
    await ingest.call(`${study}/admissions`, { participantId: first });
    const requests = crowd.map((participantId) => ingest.request(`${study}/admissions`, { participantId }));
    const latecomers = requests.splice(0, Math.max(atOnce, requests.length >> 3));

    const admitting = new Meter(system);
    let admissionMs: number[] = [];
    for (const length of turnLengths(bench, seconds, 5)) {
      if (requests.length === 0) break;
      yield;
      await admitting.round(async () => {
        const requestAt = during(length, () => requests.pop());
        const { latencies } = await sendAll(ingest, { connections: atOnce, expected: [admitted], requestAt });
        admissionMs = admissionMs.concat(latencies);
        return latencies.length;
      });
    }

    const places = 1 + admissionMs.length + lastPlaces;
    await ingest.call(study, { places }, "PATCH");
    const unplaced = [...(await raceForLastPlaces(ingest, latecomers.splice(0, atOnce))), ...latecomers];

    const refusing = new Meter(system);
    let refusalMs: number[] = [];
    let sent = 0;
    for (const length of turnLengths(bench, seconds / 2, 5)) {
      yield;
      await refusing.round(async () => {
        const latencies = await sendToFullStudy(
          ingest,
          during(length, () => unplaced[sent++ % unplaced.length]),
        );
        refusalMs = refusalMs.concat(latencies);
        return latencies.length;
      });
    }

    const { placesTaken } = await query.require<{ placesTaken: number }>(study);
    if (placesTaken !== places)
      throw new Error(`The study admitted ${places} and says that ${placesTaken} hold a place.`);
    return {
      admitted: { cost: admitting.cost(), latency: latencyOf(admissionMs) },
      refused: { cost: refusing.cost(), latency: latencyOf(refusalMs) },
      places,
    };
  } finally {
    await ingest.call(study, { status: "closed" }, "PATCH");
  }
}

/** The ids of up to `most` active participants who meet the study's criteria, in no order. */
function eligibleParticipants(panel: Panel, most: number): string[] {
  const random = new Random(panel.shape.seed, randomBytes(8).toString("hex"));
  const numbers = Int32Array.from({ length: panel.shape.participants }, (_, index) => index + 1);
  const ids: string[] = [];
  for (let left = numbers.length; left > 0 && ids.length < most; left--) {
    const index = random.below(left);
    const number = numbers[index] as number;
    numbers[index] = numbers[left - 1] as number;
    if (!isActive(panel, number)) continue;
    const { id, answers } = personOf(panel, number);
    if (answers.every(([{ filterId }, [choice]]) => unwanted.get(filterId) !== choice?.response)) ids.push(id);
  }
  return ids;
}

/** Sends all at once, checks that exactly the last places were given, and returns the requests that were refused. */
async function raceForLastPlaces(ingest: Endpoint, requests: readonly Buffer[]): Promise<Buffer[]> {
  const losers: Buffer[] = [];
  await sendAll(ingest, {
    connections: atOnce,
    expected: [admitted, refused],
    requestAt: (index) => requests[index],
    onReply: (index, _, status) => status === refused && losers.push(requests[index] as Buffer),
  });
  const winners = requests.length - losers.length;
  if (winners !== lastPlaces) throw new Error(`${winners} were admitted to the last ${lastPlaces} places.`);
  return losers;
}

async function sendToFullStudy(ingest: Endpoint, requestAt: (index: number) => Buffer | undefined): Promise<number[]> {
  let wrongReply: string | undefined;
  const { latencies } = await sendAll(ingest, {
    connections: atOnce,
    expected: [refused],
    requestAt,
    onReply(_, body) {
      if (!body.includes("study_full")) wrongReply ??= body.toString();
    },
  });
  if (wrongReply) throw new Error(`A full study refused someone for another reason: ${wrongReply}`);
  return latencies;
}
