import type { Audience, Quota, Study } from "@eligo/client";
import { describe, type Names } from "../audience/words.ts";
import { shareOf } from "../publish/quota-draft.ts";
import { isSame } from "../shell/writes.ts";
import { formatCount, formatDuration, listSome, shorten } from "../ui/format.ts";
import { statusNames } from "./standing.ts";

type Cell = Quota["cells"][number];

/** What one version of a study changed, a line for each setting. The first version lists all that it set. */
export function changesIn(study: Study, before: Study | undefined, names: Names): string[] {
  const { name, status, criteria, places, timeLimitSeconds, excludes, quotas } = study;
  const settings: [field: keyof Study, label: string, text: string | false | null][] = [
    ["name", "Name", name],
    ["status", "Status", statusNames[status]],
    ["criteria", "Audience", criteriaChange(criteria, before?.criteria, names)],
    ["places", "Places", places !== null && formatCount(places)],
    ["timeLimitSeconds", "Time limit", timeLimitSeconds !== null && formatDuration(timeLimitSeconds)],
    [
      "excludes",
      "Excludes",
      withDifference(
        listSome(excludes, names.study, " and "),
        excludes.map(names.study),
        before?.excludes.map(names.study),
        excludes.length > 4,
      ),
    ],
  ];
  return [
    ...settings
      .filter(([field, , text]) => (before ? !isSame(before[field], study[field]) : text))
      .map(([, label, text]) => `${label}: ${text || "none"}`),
    ...quotaChanges(quotas, before?.quotas ?? [], names),
  ];
}

/** A description leaves out the end of a long list, so where two read alike the difference is spelt out. */
function criteriaChange(criteria: Audience, before: Audience | undefined, names: Names): string {
  const inWords = (node: Audience): string => shorten(describe(node, names), 200);
  if (!before || isSame(criteria, before) || inWords(criteria) !== inWords(before)) return inWords(criteria);
  const text = withDifference(inWords(criteria), termsOf(criteria, names), termsOf(before, names), true);
  return text === inWords(criteria) ? `${text} (changed in a detail that is not shown here)` : text;
}

/** Each selected value, and each other criterion, in words of its own. */
function termsOf(node: Audience, names: Names): string[] {
  if ("criteria" in node) return [node.criteria].flat().flatMap((child) => termsOf(child, names));
  if (!("selectedValues" in node)) return [describe(node, names)];
  return node.selectedValues.map((value) => describe({ ...node, selectedValues: [value] }, names));
}

function withDifference(
  text: string,
  now: readonly string[],
  before: readonly string[] | undefined,
  isCut: boolean,
): string {
  if (!before || !isCut) return text;
  const listOnlyIn = (some: readonly string[], others: readonly string[]): string => {
    const known = new Set(others);
    return listSome(
      some.filter((item) => !known.has(item)),
      String,
      " and ",
    );
  };
  const [added, removed] = [listOnlyIn(now, before), listOnlyIn(before, now)];
  const details = [added && `added: ${added}`, removed && `removed: ${removed}`].filter(Boolean);
  return details.length > 0 ? `${text} (${details.join("; ")})` : text;
}

function quotaChanges(quotas: readonly Quota[], before: readonly Quota[], names: Names): string[] {
  const lines = quotas.flatMap((quota) => {
    const earlier = before.find(({ id }) => id === quota.id);
    if (!earlier) return `Quota: ${quota.name || quota.id} (${listSome(quota.cells, sized, " and ")})`;
    const changes = [
      ...(earlier.name === quota.name ? [] : [`renamed from ${quoted(earlier)}`]),
      ...quota.cells.flatMap((cell) =>
        cellChanges(
          cell,
          earlier.cells.find(({ id }) => id === cell.id),
          names,
        ),
      ),
      ...missingFrom(quota.cells, earlier.cells).map((cell) => `${quoted(cell)} removed`),
    ];
    if (changes.length === 0 && earlier.cells.some(({ id }, index) => id !== quota.cells[index]?.id))
      changes.push("its cells are in another order");
    const shown = changes.length > 12 ? [...changes.slice(0, 11), `${changes.length - 11} more changes`] : changes;
    return changes.length > 0 ? `Quota ${quoted(quota)}: ${shown.join("; ")}` : [];
  });
  return [...missingFrom(quotas, before).map((quota) => `Quota ${quoted(quota)} removed`), ...lines];
}

function cellChanges(cell: Cell, before: Cell | undefined, names: Names): string[] {
  if (!before) return [`${quoted(cell)} added with ${formatCount(cell.size)}`];
  const isResized = cell.size !== before.size;
  const sizing = cell.weight === undefined ? "fixed places" : `a share of ${shareOf(cell.weight)}`;
  return [
    cell.name !== before.name && `${quoted(before)} renamed to ${quoted(cell)}`,
    isResized && `${quoted(cell)} from ${formatCount(before.size)} to ${formatCount(cell.size)}`,
    !isResized && cell.weight !== before.weight && `${quoted(cell)} now has ${sizing}`,
    !isSame(cell.criteria, before.criteria) &&
      `${quoted(cell)} is now for ${criteriaChange(cell.criteria, before.criteria, names)}`,
  ].filter((change) => change !== false);
}

function missingFrom<Item extends { readonly id: string }>(now: readonly Item[], before: readonly Item[]): Item[] {
  return before.filter(({ id }) => !now.some((item) => item.id === id));
}

function sized(cell: Cell): string {
  return `${formatCount(cell.size)} for ${quoted(cell)}`;
}

function quoted({ id, name }: Quota | Cell): string {
  return `“${shorten(name || id, 60)}”`;
}
