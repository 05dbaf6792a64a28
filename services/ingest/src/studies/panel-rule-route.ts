import { panelRuleReply } from "@eligo/api";
import { type Criterion, storedForm } from "@eligo/audience-compiler";
import { PanelRule, panelRuleAt, shownRule } from "@eligo/eligibility";
import { panelRuleStream, readHead } from "@eligo/event-store";
import {
  type Caller,
  criteriaField,
  etag,
  type Preconditions,
  Reply,
  type Route,
  requirePreconditions,
  route,
} from "@eligo/http";
import { type PanelRuleEvent, ruleVersion, type StoredEvent } from "@eligo/schema";
import { z } from "zod";
import { acceptCriteria, warningsFor } from "../audiences/criteria.ts";
import type { IngestContext } from "../context.ts";
import { appendLive } from "../events/append-live.ts";
import { retryOnConflict } from "../events/retry-on-conflict.ts";
import { stamp } from "../events/stamp.ts";

export function panelRuleRoute(context: IngestContext): Route {
  return route({
    method: "PUT",
    url: "/v1/panel-rule",
    summary: "Set the criteria that everyone must meet to take any study",
    reply: panelRuleReply,
    statuses: { 200: "The rule once it is live, with its version as the ETag" },
    access: [],
    body: z.strictObject({ criteria: criteriaField }),
    async handle({ body, headers, caller }) {
      const rule = await setRule(context, body.criteria, headers, caller);
      const warnings = await warningsFor(context, [rule.criterion], caller);
      return new Reply(200, { ...shownRule(rule.stored), warnings }, etag(rule.version));
    },
  });
}

function setRule(
  context: IngestContext,
  json: unknown,
  preconditions: Preconditions,
  caller: Caller,
): Promise<PanelRule> {
  return retryOnConflict(async () => {
    const head = await readHead(context.events.store, panelRuleStream);
    requirePreconditions(preconditions, head.version || undefined);
    const replaced = await panelRuleAt(context, { version: head.version });
    const written = { json, path: "/criteria" };
    const [criterion] = (await acceptCriteria(context, [written], [replaced.criterion], caller)) as [Criterion];
    const body: PanelRuleEvent = { type: "PanelRuleSet", criteria: storedForm(criterion) };
    const append = stamp(panelRuleStream, head, [{ body }], context.clock());
    const stored = ruleVersion(append.events[0] as StoredEvent<PanelRuleEvent>);
    return (await appendLive(context, append)) ? new PanelRule(stored, criterion) : undefined;
  });
}
