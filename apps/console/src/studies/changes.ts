import type { Study } from "@eligo/client";
import { describe, type Names } from "../audience/words.ts";
import { formatCount, formatDuration, listSome, shorten } from "../ui/format.ts";
import { statusNames } from "./standing.ts";

/** What one version of a study changed, a line for each setting. The first version lists all that it set. */
export function changesIn(study: Study, before: Study | undefined, names: Names): string[] {
  const { name, status, criteria, places, timeLimitSeconds, excludes, quotas } = study;
  const cellsOf = ({ cells }: Study["quotas"][number]): string =>
    listSome(cells, (cell) => `${formatCount(cell.size)} for “${shorten(cell.name || cell.id, 60)}”`, " and ");
  const settings: [field: keyof Study, label: string, text: string | false | null][] = [
    ["name", "Name", name],
    ["status", "Status", statusNames[status]],
    ["criteria", "Audience", shorten(describe(criteria, names), 200)],
    ["places", "Places", places !== null && formatCount(places)],
    ["timeLimitSeconds", "Time limit", timeLimitSeconds !== null && formatDuration(timeLimitSeconds)],
    ["excludes", "Excludes", listSome(excludes, names.study, " and ")],
    ["quotas", "Quotas", quotas.map((quota) => `${quota.name || quota.id} (${cellsOf(quota)})`).join("; ")],
  ];
  return settings
    .filter(([field, , text]) => (before ? JSON.stringify(before[field]) !== JSON.stringify(study[field]) : text))
    .map(([, label, text]) => `${label}: ${text || "none"}`);
}
