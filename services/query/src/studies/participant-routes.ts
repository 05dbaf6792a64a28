import { type Eligibility, eligibilityReply, type QuotaVerdict, studyList } from "@eligo/api";
import { type PresentStanding, pastStanding, presentStandings, presentStudy, verdictOn } from "@eligo/eligibility";
import {
  decodeCursor,
  encodeCursor,
  momentField,
  pageFields,
  type ReadOnly,
  Reply,
  type Route,
  requireSelf,
  route,
} from "@eligo/http";
import { idField, notFound, type QuotaDefinition } from "@eligo/schema";
import { z } from "zod";
import type { QueryContext } from "../context.ts";
import type { StudyLister, StudyPage } from "../lists/list-for-participant.ts";

const asJson = { "content-type": "application/json; charset=utf-8" };

export function eligibilityRoutes(context: QueryContext, lister: StudyLister): Route[] {
  return [
    route({
      method: "GET",
      url: "/v1/participants/:id/studies",
      summary: "The studies that a participant may take now",
      reply: studyList,
      access: ["participant"],
      query: z.strictObject(pageFields),
      handle({ params, query: { limit = 100, cursor }, caller }) {
        requireSelf(caller, params.id);
        const page = lister.list(params.id, { limit, after: decodeCursor(cursor, idField) });
        return page instanceof Promise ? page.then(listReply) : listReply(page);
      },
    }),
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
        const versions = { participantVersion: standing.person.version, studyVersion: standing.study.version };
        return {
          eligible: reasons.length === 0,
          reasons,
          excludedBy,
          quotas: quotas.length > 0 ? quotas.map((quota) => withNames(quota, standing.study.quotas)) : undefined,
          explanation: explain(),
          ...versions,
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

function listReply({ studies, hasMore }: StudyPage): Reply {
  const next = JSON.stringify(hasMore ? encodeCursor(studies.at(-1)?.id) : null);
  return new Reply(200, `{"studies":[${studies.map(({ json }) => json).join()}],"next":${next}}`, asJson);
}

async function standingNow(context: QueryContext, participantId: string, studyId: string): Promise<PresentStanding> {
  const study = await presentStudy(context, studyId);
  const standings = await presentStandings(context, study, [participantId], context.present().today, "all");
  const standing = standings.get(participantId);
  if (!standing) throw notFound("participant", participantId);
  return standing;
}
