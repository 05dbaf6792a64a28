import { type Eligibility, eligibilityReply, type QuotaVerdict } from "@eligo/api";
import { type PresentStanding, pastStanding, presentStandings, presentStudy, verdictOn } from "@eligo/eligibility";
import { momentField, type ReadOnly, type Route, route } from "@eligo/http";
import { notFound, type QuotaDefinition } from "@eligo/schema";
import { z } from "zod";
import type { QueryContext } from "../context.ts";

export function eligibilityRoutes(context: QueryContext): Route[] {
  return [
    route({
      method: "GET",
      url: "/v1/participants/:id/studies/:studyId/eligibility",
      summary: "Whether a participant may take a study, now or at a past moment, and why not",
      reply: eligibilityReply,
      access: [],
      query: z.strictObject({ at: momentField.optional(), knownAt: momentField.optional() }),
      async handle({ params: { id, studyId }, query: { at, knownAt } }): Promise<ReadOnly<Eligibility>> {
        const standing =
          at === undefined && knownAt === undefined
            ? await standingNow(context, id, studyId)
            : await pastStanding(context, id, studyId, { at: at ?? context.clock(), knownAt });
        if ("notYetKnown" in standing)
          return { eligible: false, reasons: ["not_yet_known"], ...standing, explanation: null };
        const { reasons, excludedBy, quotas, explain } = verdictOn(standing);
        return {
          eligible: reasons.length === 0,
          reasons,
          excludedBy,
          quotas: quotas.length > 0 ? quotas.map((quota) => withNames(quota, standing.study.quotas)) : undefined,
          ...explain(),
          participantVersion: standing.person.version,
          studyVersion: standing.study.version,
          ruleVersion: standing.rule.version || undefined,
        };
      },
    }),
  ];
}

function withNames(verdict: QuotaVerdict, quotas: readonly QuotaDefinition[]): QuotaVerdict {
  const quota = quotas.find(({ id }) => id === verdict.id);
  const cells = verdict.cells.map((cell) => ({ ...cell, name: quota?.cells.find(({ id }) => id === cell.id)?.name }));
  return { ...verdict, name: quota?.name, cells };
}

async function standingNow(context: QueryContext, participantId: string, studyId: string): Promise<PresentStanding> {
  const study = await presentStudy(context, studyId);
  const options = { clock: context.clock, detail: "all", knownRule: context.studies.rule } as const;
  const standings = await presentStandings(context, study, [participantId], options);
  const standing = standings.get(participantId);
  if (!standing) throw notFound("participant", participantId);
  return standing;
}
