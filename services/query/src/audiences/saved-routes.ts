import { type SavedAudience, savedAudience, savedAudiencePage } from "@eligo/api";
import type { Audience } from "@eligo/audience-compiler";
import { shownAudience } from "@eligo/eligibility";
import {
  type Caller,
  decodeCursor,
  etag,
  flagField,
  pageFields,
  pageOf,
  Reply,
  type Route,
  route,
  wholeNumberField,
} from "@eligo/http";
import { idField, notFound } from "@eligo/schema";
import { z } from "zod";
import type { Reads } from "../postgres/reads.ts";

interface Selection {
  readonly id?: string;
  /** Missing for the latest. */
  readonly version?: number;
  readonly after?: string;
  readonly limit: number;
  readonly includeDeleted?: boolean;
}

const includeDeleted = flagField.optional().describe("Also find those that are deleted");

export function savedAudienceRoutes(reads: Reads): Route[] {
  const reading = { method: "GET", access: ["researcher"] } as const;
  return [
    route({
      ...reading,
      url: "/v1/audiences",
      summary: "The latest version of each saved audience, in order of id",
      reply: savedAudiencePage,
      query: z.strictObject({ ...pageFields, includeDeleted }),
      async handle({ query: { limit = 100, cursor, includeDeleted }, caller }) {
        const after = decodeCursor(cursor, idField);
        const found = await readAudiences(reads, { after, limit: limit + 1, includeDeleted }, caller);
        const { items, next } = pageOf(found, limit, ({ id }) => id);
        return { audiences: items, next };
      },
    }),
    route({
      ...reading,
      url: "/v1/audiences/:id",
      summary: "One version of a saved audience, by default the latest",
      reply: savedAudience,
      statuses: { 200: "The saved audience, with its version as the ETag" },
      query: z.strictObject({ version: wholeNumberField.optional(), includeDeleted }),
      async handle({ params: { id }, query: { version, includeDeleted }, caller }) {
        const [audience] = await readAudiences(reads, { id, version, limit: 1, includeDeleted }, caller);
        if (audience) return new Reply(200, audience, etag(audience.version));
        throw notFound(version === undefined ? "saved audience" : `version ${version} of a saved audience`, id);
      },
    }),
  ];
}

/** In order of id. A key with a workspace finds only the saved audiences of that workspace. */
async function readAudiences(reads: Reads, selection: Selection, caller: Caller): Promise<SavedAudience[]> {
  const { workspace } = caller;
  const { id, version, after = "", limit } = selection;
  const found = await reads.quick((db) => {
    let query = db
      .selectFrom("saved_audience as audience")
      .innerJoin("saved_audience_version as saved", "saved.id", "audience.id")
      .select(["definition", "deleted"])
      .where((row) => row("saved.version", "=", version ?? row.ref("audience.version")));
    query = id === undefined ? query.where("audience.id", ">", after) : query.where("audience.id", "=", id);
    if (!selection.includeDeleted) query = query.where("deleted", "=", false);
    if (workspace !== undefined) query = query.where("workspace", "=", workspace);
    return query.orderBy("audience.id").limit(limit).execute();
  });
  return found.map(({ definition, deleted }) => ({
    ...shownTo(caller, shownAudience(JSON.parse(definition))),
    ...(deleted && { deleted }),
  }));
}

/** A researcher gets a reference in place of criteria that list people. It means the same, so it is safe to reuse. */
function shownTo({ scope }: Caller, audience: SavedAudience): SavedAudience {
  const { id: audienceId, version, criteria } = audience;
  if (scope !== "researcher" || !listsPeople(criteria)) return audience;
  return { ...audience, criteria: { type: "AUDIENCE", audienceId, version }, suppressed: true };
}

function listsPeople(node: Audience): boolean {
  if ("criteria" in node) return [node.criteria].flat().some(listsPeople);
  return "filterId" in node && node.filterId === "participant-id";
}
