const select = (filterId, ...selectedValues) => ({ type: "SELECT", filterId, selectedValues });
const saved = (audienceId, version) => ({ type: "AUDIENCE", audienceId, version });

/** Stores what format 2 added, and returns the requests that show it. `lab` has a key of the workspace "lab". */
export async function useFormat2(api, lab) {
  const cohort = Array.from({ length: 900 }, (_, n) => `r${n}`);
  await api.ok("PUT", "/v1/audiences/cohort", { name: "Cohort", criteria: select("participant-id", ...cohort) });
  await api.ok("PUT", "/v1/audiences/red-cohort", {
    criteria: { type: "AND", criteria: [saved("cohort"), select("colour", "Red")] },
  });
  const cells = [
    { id: "red", weight: 2, criteria: saved("red-cohort") },
    { id: "blue", weight: 1, criteria: select("colour", "Blue") },
  ];
  await api.ok("PUT", "/v1/studies/balanced", {
    criteria: saved("cohort"),
    places: 3,
    quotas: [{ id: "colour", cells }],
    timeLimitSeconds: 600,
    occurredAt: "2025-11-01",
  });
  await api.ok("PATCH", "/v1/studies/balanced", { name: "Balanced", excludes: ["three"] });
  await api.ok("PATCH", "/v1/studies/balanced", { name: "Draft", status: "paused", occurredAt: "2025-11-15" });
  await api.ok("PATCH", "/v1/studies/balanced", { status: "active" });
  // The study keeps the version that it named.
  await api.ok("PUT", "/v1/audiences/cohort", { criteria: select("participant-id", "r1") });
  await api.ok("DELETE", "/v1/audiences/red-cohort");
  for (const participantId of ["r13", "r14"])
    await api.ok("POST", "/v1/studies/balanced/admissions", { participantId });
  await api.ingest([{ type: "StudyCompleted", participantId: "r14", studyId: "balanced" }]);

  await lab.ok("PUT", "/v1/audiences/blue", { criteria: select("colour", "Blue") });
  await lab.ok("PUT", "/v1/studies/in-lab", { criteria: saved("blue") });

  const mistake = await api.ok("POST", "/v1/imports", "id,Colour,Shoe\nr15,Blue,41\nstranger,Red,42");
  await api.ok("DELETE", `/v1/imports/${mistake.importId}`);
  await api.ok("POST", "/v1/imports", "id,Colour,Hat\nr17,Blue,57\nguest,Red,58");

  return [
    ...[saved("cohort", 1), saved("cohort")].map((criteria) => ["POST", "/v1/count", { criteria }]),
    ...[
      ...["imports", "audiences", "audiences/cohort?version=1", "audiences/red-cohort", "filters/shoe"],
      ...["", "/versions", "/participants", "/progress"].map((rest) => `studies/balanced${rest}`),
      ...["studies/in-lab", "participants/r15", "participants/stranger", "participants/r16/studies"],
      ...["r15", "r16", "r1000"].flatMap((id) =>
        ["", "?at=2026-12-31"].map((query) => `participants/${id}/studies/balanced/eligibility${query}`),
      ),
    ].map((path) => ["GET", `/v1/${path}`]),
  ];
}
