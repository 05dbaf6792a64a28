import { panelRuleReply } from "@eligo/api";
import { shownRule, warningsAbout } from "@eligo/eligibility";
import { etag, Reply, type Route, route } from "@eligo/http";
import type { QueryContext } from "../context.ts";

export function panelRuleRoute({ studies, reads, present }: QueryContext): Route {
  return route({
    method: "GET",
    url: "/v1/panel-rule",
    summary: "The criteria that everyone must meet to take any study",
    reply: panelRuleReply,
    statuses: { 200: "The rule, with its version as the ETag" },
    access: [],
    async handle() {
      const { rule } = studies;
      const warnings = await reads.quick((db) => warningsAbout(db, [rule.criterion], present().today, 1));
      return new Reply(200, { ...shownRule(rule.stored), warnings }, etag(rule.version));
    },
  });
}
