import { type Audience, EligoClient, or, type RawRequest } from "@eligo/client";
import { hasCode } from "./failures.ts";

/**
 * A study or a saved audience can name a version of an audience that was deleted since. The service refuses that name in a
 * count or a copy, so such a request is sent again with the criteria of that version in its place.
 */
export class ConsoleClient extends EligoClient {
  override async request(method: string, path: string, request: RawRequest = {}): Promise<Response> {
    try {
      return await super.request(method, path, request);
    } catch (error) {
      const refused = refusedReference(request.json, error);
      if (!refused) throw error;
      const { audienceId, version } = refused;
      const kept = await this.getAudience(audienceId, { version, includeDeleted: true }).catch((failure) => {
        throw hasCode(failure, "not_found") ? error : failure;
      });
      if (kept.suppressed) throw error;
      // In a group of its own it stays one step of a funnel.
      const json = JSON.parse(JSON.stringify(request.json), (_, node) =>
        node?.audienceId === audienceId && node.version === version ? or(kept.criteria) : node,
      );
      return this.request(method, path, { ...request, json });
    }
  }
}

function refusedReference(json: unknown, error: unknown): Extract<Audience, { type: "AUDIENCE" }> | undefined {
  if (!hasCode(error, "invalid_audience") || !error.path?.endsWith("/audienceId")) return undefined;
  const steps = error.path.split("/").slice(1, -1);
  const node = steps.reduce((parent, step) => (parent as Record<string, unknown>)?.[step], json) as
    | Audience
    | undefined;
  return node?.type === "AUDIENCE" && typeof node.audienceId === "string" && node.version ? node : undefined;
}
