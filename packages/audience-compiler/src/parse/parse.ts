import {
  defaultLimits,
  EligoError,
  idRule,
  isId,
  isStorableText,
  type Limits,
  pointer,
  quote,
  type Response,
  responseKey,
  type Scale,
  textRule,
} from "@eligo/schema";
import { type Audience, textModes } from "../audience.ts";
import { type Criterion, insideSaved, type LeafCriterion, type SavedCriterion } from "./criterion.ts";
import { parseDateEnd, type RangeEnd } from "./range-end.ts";

export type AudienceLimits = Pick<Limits, "audienceDepth" | "audienceCriteria" | "audienceValues" | "audienceText">;

/** A part of a request, and the JSON Pointer that leads to it. */
export interface WrittenAudience {
  readonly json: unknown;
  readonly path: string;
}

export interface SavedReference {
  readonly audienceId: string;
  /** Missing for the latest. */
  readonly version?: number;
  readonly path: string;
}

/** Gives the version that a reference means, with its criteria in the expanded form. */
export type FindSaved = (reference: SavedReference) => { readonly version: number; readonly criteria: unknown };

const noLimits: AudienceLimits = {
  audienceDepth: Infinity,
  audienceCriteria: Infinity,
  audienceValues: Infinity,
  audienceText: Infinity,
};

/** The predicate indexes shorter lists for each study anyway, so sharing them would save little. */
const mostUnshared = 500;

const keysByType = new Map<unknown, readonly string[]>([
  ["AND", ["type", "criteria"]],
  ["OR", ["type", "criteria"]],
  ["NOT", ["type", "criteria"]],
  ["SELECT", ["type", "filterId", "selectedValues", "match", "selectedRange"]],
  ["NUMBER_RANGE", ["type", "filterId", "selectedRange"]],
  ["DATE_RANGE", ["type", "filterId", "selectedRange"]],
  ["ANSWERED", ["type", "filterId"]],
  ["TEXT", ["type", "filterId", "query", "mode"]],
  ["AUDIENCE", ["type", "audienceId", "version"]],
]);

type Fields = Readonly<Record<string, unknown>>;

interface Parsing {
  readonly limits: AudienceLimits;
  /** How much of the limits is used up. */
  readonly used: { criteria: number; values: number; text: number };
  /** Missing in an expanded form, which holds the saved audiences that it names. */
  readonly findSaved?: FindSaved;
  /** Inside a saved audience: the path of the request's `AUDIENCE` node. */
  readonly savedAt?: string;
}

/**
 * Checks the form of some audiences that share the limits, in one pass that stops at the first limit. Written by hand
 * because a schema library would recurse into hostile input before any depth limit could apply.
 */
export function parseAudiences(
  written: readonly WrittenAudience[],
  limits: AudienceLimits,
  findSaved: FindSaved,
): Criterion[] {
  const parsing = { limits, used: { criteria: 0, values: 0, text: 0 }, findSaved };
  return written.map(({ json, path }) => parseNode(json, path, 1, parsing));
}

/** One audience, where there are no saved audiences to name. */
export function parseAudience(json: unknown, limits: AudienceLimits = defaultLimits, path = "/criteria"): Criterion {
  return parseAudiences([{ json, path }], limits, refuseSaved)[0] as Criterion;
}

/** An accepted audience, in its expanded form. No limit applies, so that lowering one cannot break a published study. */
export function parseStored(stored: unknown, path = "/criteria"): Criterion {
  return parseNode(stored, path, 1, { limits: noLimits, used: { criteria: 0, values: 0, text: 0 } });
}

function refuseSaved({ path }: SavedReference): never {
  throw invalid("Only the service knows the saved audiences.", path, "Put that audience's criteria in its place.");
}

function parseNode(json: unknown, path: string, depth: number, parsing: Parsing): Criterion {
  const { audienceDepth, audienceCriteria } = parsing.limits;
  if (depth > audienceDepth) throw tooLarge(`be at most ${audienceDepth} levels deep`, path);
  if (++parsing.used.criteria > audienceCriteria) throw tooLarge(`have at most ${audienceCriteria} criteria`, path);
  const node = fieldsOf(json, "A criterion", path);
  const keys = keysByType.get(node.type);
  if (!keys) {
    const fault =
      typeof node.type === "string" ? `Unknown criterion type ${quote(node.type)}.` : "A criterion needs a type.";
    throw invalid(fault, `${path}/type`, `The types are ${[...keysByType.keys()].join(", ")}.`);
  }
  if (parsing.findSaved) refuseOtherKeys(node, keys, path);

  if (node.type === "AUDIENCE") return parseSaved(node, path, depth, parsing);
  if (node.type === "NOT")
    return { kind: "not", child: parseNode(node.criteria, `${path}/criteria`, depth + 1, parsing) };
  if (node.type !== "AND" && node.type !== "OR") return parseLeaf(node, parsing.savedAt ?? path, parsing);
  if (!Array.isArray(node.criteria)) throw invalid(`${node.type} takes an array of criteria.`, `${path}/criteria`);
  const children = node.criteria.map((child, index) =>
    parseNode(child, `${path}/criteria/${index}`, depth + 1, parsing),
  );
  return { kind: node.type === "AND" ? "and" : "or", children };
}

function parseSaved(node: Fields, path: string, depth: number, parsing: Parsing): SavedCriterion {
  const { limits, used, findSaved } = parsing;
  const reference = parseReference(node, path);
  const { version, criteria } = findSaved?.(reference) ?? (node as ReturnType<FindSaved>);
  const parseChild = (): Criterion =>
    parseNode(criteria, path, depth + 1, { limits, used, savedAt: parsing.savedAt ?? path });
  const child = findSaved ? insideSaved(reference, parseChild) : parseChild();
  return { kind: "saved", ...reference, version, child };
}

function parseReference({ audienceId, version }: Fields, path: string): SavedReference {
  if (!isId(audienceId)) throw invalid(`AUDIENCE needs an audienceId: ${idRule}.`, `${path}/audienceId`);
  if (version === undefined || version === null) return { audienceId, path };
  if (typeof version === "number" && Number.isInteger(version) && version >= 1 && version < 2 ** 31)
    return { audienceId, version, path };
  throw invalid("A version is a whole number from 1.", `${path}/version`, "Leave it out to get the latest.");
}

function parseLeaf(node: Fields, path: string, parsing: Parsing): LeafCriterion {
  const { filterId, type } = node;
  if (!isId(filterId)) throw invalid(`${type} needs a filterId: ${idRule}.`, `${path}/filterId`);
  const written = node as Audience;
  if (type === "ANSWERED") return { kind: "answered", filterId, path, written };
  if (type === "TEXT") {
    const mode = oneOf(node.mode, textModes, `${path}/mode`);
    return { kind: "text", filterId, path, written, query: parseQuery(node.query, `${path}/query`, parsing), mode };
  }
  if (type === "SELECT" && node.selectedRange === undefined) {
    const every = oneOf(node.match, ["any", "all"], `${path}/match`) === "all";
    const values = parseValues(node.selectedValues, `${path}/selectedValues`, parsing);
    const isShared = parsing.savedAt !== undefined && values.length > mostUnshared;
    return { kind: "select", filterId, path, written, values, every, ...(isShared && { isShared }) };
  }
  refuseOtherKeys(node, ["type", "filterId", "selectedRange"], path);
  return { kind: "range", filterId, path, written, ...parseRange(node, `${path}/selectedRange`) };
}

function parseValues(json: unknown, path: string, parsing: Parsing): Response[] {
  if (!Array.isArray(json)) throw invalid("SELECT needs an array of selectedValues, or a selectedRange.", path);
  parsing.used.values += json.length;
  const { audienceValues } = parsing.limits;
  if (parsing.used.values > audienceValues) throw tooLarge(`have at most ${audienceValues} values`, path);
  // The values of an accepted audience were checked when it was written.
  if (!parsing.findSaved) return json;
  for (let index = 0; index < json.length; index++) {
    const value: unknown = json[index];
    if (typeof value === "string" ? isStorableText(value) : typeof value === "boolean" || Number.isFinite(value))
      continue;
    throw invalid(`A value is a string, a number or a boolean, and ${textRule}.`, `${path}/${index}`);
  }
  return json;
}

function parseQuery(json: unknown, path: string, { used, limits }: Parsing): string {
  if (typeof json !== "string" || json.trim() === "" || !isStorableText(json)) {
    throw invalid(`TEXT needs a query that is not blank, and ${textRule}.`, path);
  }
  used.text += json.length;
  if (used.text > limits.audienceText)
    throw tooLarge(`search for at most ${limits.audienceText} characters of text in all`, path);
  return responseKey(json);
}

function parseRange(node: Fields, path: string): { scale?: Scale; lower?: RangeEnd; upper?: RangeEnd } {
  const range = fieldsOf(node.selectedRange, "selectedRange", path);
  refuseOtherKeys(range, ["lower", "upper"], path);
  const firstEnd = range.lower ?? range.upper ?? undefined;
  if (node.type === "SELECT" && firstEnd === undefined) return {};
  const isNumeric = node.type === "SELECT" ? typeof firstEnd === "number" : node.type === "NUMBER_RANGE";
  const scale = isNumeric ? "number" : "date";
  return {
    scale,
    lower: parseEnd(range.lower, scale, `${path}/lower`),
    upper: parseEnd(range.upper, scale, `${path}/upper`),
  };
}

function parseEnd(json: unknown, scale: Scale, path: string): RangeEnd | undefined {
  if (json === undefined || json === null) return undefined;
  if (scale === "number") {
    if (Number.isFinite(json)) return json as number;
    throw invalid("An end of a number range is a number or null.", path, "Write it without quotes.");
  }
  const end = typeof json === "string" ? parseDateEnd(json) : undefined;
  if (end !== undefined) return end;
  throw invalid(
    "An end of a date range is a date, a time ago or null.",
    path,
    'For example "2026-01-31" or "90 DAYS".',
  );
}

/** The first option is the default. */
function oneOf<Option extends string>(json: unknown, options: readonly [Option, ...Option[]], path: string): Option {
  if (json === undefined) return options[0];
  if (options.includes(json as Option)) return json as Option;
  throw invalid(`Expected one of ${options.join(", ")}.`, path);
}

function fieldsOf(json: unknown, what: string, path: string): Fields {
  if (typeof json !== "object" || json === null || Array.isArray(json))
    throw invalid(`${what} must be an object.`, path);
  return json as Fields;
}

function refuseOtherKeys(fields: Fields, keys: readonly string[], path: string): void {
  for (const key in fields) {
    if (keys.includes(key)) continue;
    throw invalid(
      `The key ${quote(key)} does not belong here.`,
      path + pointer(key),
      `The keys here are ${keys.join(", ")}.`,
    );
  }
}

function invalid(message: string, path: string, hint?: string): EligoError {
  return new EligoError("invalid_audience", message, { path, hint });
}

function tooLarge(rule: string, path: string): EligoError {
  return new EligoError("limit_exceeded", `An audience may ${rule}.`, { path });
}
