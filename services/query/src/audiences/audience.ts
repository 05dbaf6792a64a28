import type { Remarks } from "@eligo/api";
import {
  type AudienceContext,
  activeWithin,
  allOf,
  type Condition,
  type Criterion,
  checkAudience,
  type Leaf,
  leafCriteria,
  leavesOf,
  normalise,
  type WrittenAudience,
} from "@eligo/audience-compiler";
import type { Work } from "@eligo/background";
import { parseWithSaved, valueWarnings } from "@eligo/eligibility";
import { type Caller, criteriaField, refuseIds } from "@eligo/http";
import { z } from "zod";
import type { QueryContext } from "../context.ts";
import { type EngineChoice, engineChoices } from "../engines/engines.ts";
import type { View } from "../engines/view.ts";
import { Disclosure } from "./disclosure.ts";

/** What every question about an audience takes. */
export const audienceFields = {
  criteria: criteriaField,
  activeWithinDays: z.int().min(0).nullish().describe("The activity window; null is none"),
  engine: z.enum(engineChoices).optional(),
};

export interface AudienceRequest {
  readonly criteria: unknown;
  readonly activeWithinDays?: number | null;
  readonly engine?: EngineChoice;
}

/** Who is asking. */
export interface Asker {
  readonly work: Work;
  readonly caller: Pick<Caller, "scope" | "workspace">;
}

/** A request's audience, checked and normalised. */
export interface PreparedAudience extends AudienceContext {
  readonly asWritten: Criterion;
  readonly normalised: Condition;
  readonly leaves: readonly Leaf[];
  readonly activeWithinDays: number | null;
  readonly window: Condition;
  /** Those who match `normalised` and are in the window. */
  readonly withinWindow: Condition;
  readonly engine: EngineChoice;
  readonly disclosure: Disclosure;
  /** It has so many values that even sorting them for a cache key would hold up other requests. */
  readonly isHuge: boolean;
}

const manyValues = 20_000;

/** Between the steps of a huge audience, other requests get their turn. */
export async function readAudience(
  context: QueryContext,
  request: AudienceRequest,
  { caller, work }: Asker,
): Promise<PreparedAudience> {
  const present = context.present();
  const { catalogue, today } = present;
  const given = { json: request.criteria, path: "/criteria" };
  const [asWritten] = (await readCriteria(context, [given], present, caller)) as [Criterion];
  const disclosure = new Disclosure(caller, context.minCount);

  const written = leafCriteria(asWritten);
  const isHuge = written.reduce((sum, leaf) => sum + (leaf.kind === "select" ? leaf.values.length : 0), 0) > manyValues;
  if (work.mustPause) await work.pause();
  const normalised = normalise(asWritten, { catalogue, today });
  if (work.mustPause) await work.pause();
  const activeWithinDays = request.activeWithinDays === undefined ? context.activeWithinDays : request.activeWithinDays;
  const window = activeWithin(activeWithinDays, today);
  const engine = request.engine ?? "auto";
  const withinWindow = allOf([normalised, window]);
  return {
    catalogue,
    today,
    asWritten,
    normalised,
    leaves: leavesOf(normalised),
    activeWithinDays,
    window,
    withinWindow,
    engine,
    disclosure,
    isHuge,
  };
}

/** Parses criteria that share the limits, expands the saved audiences in them, and checks them for this caller. */
export async function readCriteria(
  { limits, reads, usage }: QueryContext,
  written: readonly WrittenAudience[],
  present: AudienceContext,
  caller: Asker["caller"],
): Promise<Criterion[]> {
  const { workspace } = caller;
  const criteria = await parseWithSaved(written, { limits, workspace, read: (read) => reads.quick(read) });
  for (const criterion of criteria) {
    checkAudience(criterion, present);
    for (const { filterId, path } of leafCriteria(criterion)) {
      refuseIds(caller, filterId, path);
      usage.note(filterId);
    }
  }
  return criteria;
}

/** Whether the audience is empty only because of the activity window. */
export async function isEmptiedByWindow(view: View, audience: PreparedAudience, total: number): Promise<boolean> {
  return total === 0 && audience.activeWithinDays !== null && (await view.count(audience.normalised)) > 0;
}

/** What every reply about an audience carries. */
export async function remarksOn(
  context: QueryContext,
  audience: PreparedAudience,
  emptiedByWindow: boolean,
): Promise<Remarks> {
  return remarksWith(await warningsAboutValues(context, audience), audience, emptiedByWindow);
}

export function warningsAboutValues({ heldValues }: QueryContext, audience: PreparedAudience): Promise<string[]> {
  return valueWarnings(heldValues, audience, audience.disclosure.fewestShown);
}

export function remarksWith(
  aboutValues: string[],
  { activeWithinDays }: PreparedAudience,
  emptiedByWindow: boolean,
): Remarks {
  return {
    activeWithinDays,
    warnings: emptiedByWindow ? [...aboutValues, windowWarning(activeWithinDays)] : aboutValues,
  };
}

function windowWarning(days: number | null): string {
  return `Some participants match, but none was active in the last ${days} days. Send "activeWithinDays": null to include them.`;
}
