import { expect } from "vitest";
import { answered, onBothEngines, times } from "./common.ts";

const select = (filterId, ...selectedValues) => ({ type: "SELECT", filterId, selectedValues });

/** Each of some people races for six studies over some processes, under a panel rule that lets them start `most`. */
export async function expectCapHeld(writers, reader, capFor, most) {
  const [people, studies] = [times(8, (n) => `eager${n}`), times(6, (n) => `capped${n}`)];
  await writers[0].ingest(people.map((id) => answered(id, "eager", "yes")));
  for (const id of studies) await writers[0].ok("PUT", `/v1/studies/${id}`, { criteria: select("eager", "yes") });
  await writers[0].ok("PUT", "/v1/panel-rule", { criteria: capFor(studies) });
  const admit = (participantId, study, nth) =>
    writers[nth % writers.length].send("POST", `/v1/studies/${study}/admissions`, { participantId });
  const replies = await Promise.all(people.map((id) => Promise.all(studies.map((one, nth) => admit(id, one, nth)))));
  for (const [index, own] of replies.entries()) {
    const outcomes = own.map(({ status, body }) => body.error?.reasons?.join() ?? status).sort();
    expect(outcomes).toEqual([...Array(most).fill(201), ...Array(6 - most).fill("panel_rule_not_met")]);
    expect((await reader.ok("GET", `/v1/participants/${people[index]}/studies`)).studies).toEqual([]);
  }
  await writers[0].ok("PUT", "/v1/panel-rule", { criteria: { type: "AND", criteria: [] } });
}

export const oneOfThem = (studies) => ({ type: "NOT", criteria: select("studies-started", ...studies) });

/**
 * 200 requests race over some processes for two studies that exclude each other, while the same people's streams keep
 * moving. Admissions are decided in groups, so this is more than one group on either store.
 */
export async function expectCrowdAdmittedExactly(writers, reader) {
  const people = times(90, (n) => `crowd${n}`);
  const isUnfit = (id) => id.endsWith("0");
  await writers[0].ingest(people.map((id) => answered(id, "waiting", isUnfit(id) ? "out" : "in")));
  await writers[0].ok("PUT", "/v1/studies/left", {
    criteria: select("waiting", "in"),
    places: 25,
    excludes: ["right"],
  });
  await writers[0].ok("PUT", "/v1/studies/right", { criteria: select("waiting", "in") });

  const requests = [
    ...people.flatMap((id) => ["left", "right"].map((study) => ({ id, study }))),
    ...people.slice(0, 20).map((id) => ({ id, study: "left" })),
  ];
  const visits = times(5, (n) =>
    writers[n % writers.length].ingest(
      people.slice(n * 10, n * 10 + 10).map((participantId) => ({ type: "ParticipantActive", participantId })),
    ),
  );
  const replies = await Promise.all(
    requests.map(async ({ id, study }, index) => {
      const writer = writers[Math.floor(index / 3) % writers.length];
      return { id, study, ...(await writer.send("POST", `/v1/studies/${study}/admissions`, { participantId: id })) };
    }),
  );
  await Promise.all(visits);

  expect(replies.filter(({ status }) => ![200, 201, 409].includes(status))).toEqual([]);
  // Everyone who fits is in exactly one study, since the second has room for all.
  const admitted = replies.filter(({ status }) => status === 201);
  expect(admitted.map(({ id }) => id).sort()).toEqual(people.filter((id) => !isUnfit(id)).sort());
  const inLeft = admitted.filter(({ study }) => study === "left").length;
  expect(inLeft).toBeLessThanOrEqual(25);
  for (const { id, study, status, body } of replies) {
    const isIn = admitted.some((one) => one.id === id && one.study === study);
    expect(status === 409).toBe(!isIn);
    if (body.error?.reasons.includes("study_full")) expect([study, inLeft]).toEqual(["left", 25]);
  }
  expect(await onBothEngines(reader, select("studies-started", "left"))).toEqual([inLeft, inLeft]);
  expect(await onBothEngines(reader, select("studies-started", "right"))).toEqual([81 - inLeft, 81 - inLeft]);
}
