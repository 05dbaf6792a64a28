import { studyList } from "@eligo/api";
import { decodeCursor, encodeCursor, pageFields, Reply, type Route, requireSelf, route } from "@eligo/http";
import { idField } from "@eligo/schema";
import { z } from "zod";
import type { StudyLister, StudyPage } from "./list-for-participant.ts";

export function listRoute(lister: StudyLister): Route {
  return route({
    method: "GET",
    url: "/v1/participants/:id/studies",
    summary: "The studies that a participant may take now",
    reply: studyList,
    access: ["participant"],
    query: z.strictObject(pageFields),
    handle({ params, query: { limit = 100, cursor }, caller }) {
      requireSelf(caller, params.id);
      const page = lister.list(params.id, { limit, after: decodeCursor(cursor, idField) }, caller.keyId ?? "");
      return page instanceof Promise ? page.then(listReply) : listReply(page);
    },
  });
}

function listReply({ studies, hasMore }: StudyPage): Reply {
  const next = JSON.stringify(hasMore ? encodeCursor(studies.at(-1)?.id) : null);
  return new Reply(200, `{"studies":[${studies.map(({ json }) => json).join()}],"next":${next}}`);
}
