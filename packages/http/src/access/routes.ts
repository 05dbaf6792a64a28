import { z } from "zod";
import { Reply, type Route, route } from "../route.ts";
import type { Gate } from "./gate.ts";
import type { Tokens } from "./tokens.ts";

export function accessRoutes(gate: Gate, tokens: Tokens): Route[] {
  return [
    route({
      method: "GET",
      url: "/v1/access",
      summary: "What the caller's key may do",
      answers: "`{scope, open}`; `open` is true while the service has no keys",
      access: ["ingest", "researcher"],
      handle: ({ caller }) => ({ scope: caller.scope, open: gate.isOpen }),
    }),
    route({
      method: "POST",
      url: "/v1/participants/:id/tokens",
      summary: "Issue a short-lived token for one participant's list and admissions",
      answers: "201 `{token, expiresAt}`",
      access: [],
      body: z.strictObject({ expiresInSeconds: z.int().min(1).max(86_400).default(900) }),
      handle: async ({ params, body, caller }) =>
        new Reply(201, await tokens.issue(params.id, caller, body.expiresInSeconds)),
    }),
  ];
}
