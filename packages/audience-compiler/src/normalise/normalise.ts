import {
  type Day,
  gramsOf,
  initialFilter,
  isList,
  isQuestion,
  measure,
  type Response,
  responseKey,
  type Scale,
  scales,
} from "@eligo/schema";
import type { AudienceContext } from "../parse/check.ts";
import type { Criterion, LeafCriterion } from "../parse/criterion.ts";
import { resolveEnds } from "../parse/range-end.ts";
import { allOf, anyOf, type Condition, everybody, negate, nobody } from "./condition.ts";
import { rangeOf, valuesOn } from "./ranges.ts";

/** Never fails, so that a published study outlives any change to the catalogue. */
export function normalise(criterion: Criterion, context: AudienceContext): Condition {
  switch (criterion.kind) {
    case "and":
      return allOf(criterion.children.map((child) => normalise(child, context)));
    case "or":
      return anyOf(criterion.children.map((child) => normalise(child, context)));
    case "not":
      return negate(normalise(criterion.child, context));
    case "saved":
      return normalise(criterion.child, context);
    default:
      return normaliseLeaf(criterion, context);
  }
}

export function activeWithin(days: number | null, today: Day): Condition {
  return days === null ? everybody : rangeOf("last-active-at", "date", today - days, Infinity, today);
}

export function answered(filterId: string, today: Day): Condition {
  if (filterId === "participant-id") return everybody;
  if (isQuestion(filterId) || isList(filterId)) return { kind: "answered", filterId };
  return rangeOf(filterId, initialFilter(filterId).declared.dataType as Scale, -Infinity, Infinity, today);
}

function normaliseLeaf(leaf: LeafCriterion, context: AudienceContext): Condition {
  const { filterId } = leaf;
  const { today } = context;
  switch (leaf.kind) {
    case "answered":
      return answered(filterId, today);
    case "text":
      // Every response has all the words of a query that has none, and that would let everybody in.
      if (leaf.mode !== "contains" && gramsOf(leaf.query).length === 0)
        return selectByText(filterId, [leaf.query], false);
      return { kind: "text", filterId, query: leaf.query, mode: leaf.mode };
    case "range": {
      const scale = leaf.scale ?? declaredScale(filterId, context);
      const [lower, upper] = resolveEnds(leaf, today);
      return anyOf((scale ? [scale] : scales).map((one) => rangeOf(filterId, one, lower, upper, today)));
    }
    case "select":
      return (leaf.isShared ? selectShared : selectValues)(filterId, leaf.values, leaf.every, context);
  }
}

/** The condition that was last made of each shared list, with all else that it was made from. */
const sharedConditions = new WeakMap<readonly Response[], { readonly basis: string; readonly condition: Condition }>();

/** Makes one condition for all the studies that name a list, however many they are. */
function selectShared(
  filterId: string,
  values: readonly Response[],
  every: boolean,
  context: AudienceContext,
): Condition {
  const basis = `${declaredScale(filterId, context)} ${filterId === "age" ? context.today : ""}`;
  const known = sharedConditions.get(values);
  if (known?.basis === basis) return known.condition;
  const condition = selectValues(filterId, values, every, context);
  sharedConditions.set(values, { basis, condition });
  return condition;
}

/** Has any of the values, or `every` one. */
export function selectValues(
  filterId: string,
  values: readonly Response[],
  every: boolean,
  context: AudienceContext,
): Condition {
  if (values.length === 0) return nobody;
  const scale = declaredScale(filterId, context);
  return scale ? selectByValue(filterId, scale, values, every, context.today) : selectByText(filterId, values, every);
}

function declaredScale(filterId: string, { catalogue }: AudienceContext): Scale | undefined {
  const { dataType } = (catalogue.get(filterId) ?? initialFilter(filterId)).declared;
  return dataType === "string" ? undefined : dataType;
}

function selectByText(filterId: string, values: readonly Response[], every: boolean): Condition {
  if (filterId === "participant-id") {
    const ids = values.map(String);
    return every && ids.some((id) => id !== ids[0]) ? nobody : { kind: "participants", ids };
  }
  if (isList(filterId)) {
    const ids = new Set(values.map(String));
    return { kind: "entries", filterId, ids, every: every && ids.size > 1 };
  }
  if (!isQuestion(filterId)) return nobody;
  const keys = new Set(values.map(responseKey));
  return { kind: "responses", filterId, keys, every: every && keys.size > 1 };
}

/** A value that is not on the scale can still be an answer from before the declaration, so it is compared as text. */
function selectByValue(
  filterId: string,
  scale: Scale,
  given: readonly Response[],
  every: boolean,
  today: Day,
): Condition {
  const values = new Set<number>();
  const others: Response[] = [];
  for (const response of given) {
    const value = measure(response, scale);
    if (value === undefined) others.push(response);
    else values.add(value);
  }
  const parts: Condition[] = [];
  if (values.size > 0) parts.push(valuesOn(filterId, scale, values, every, today));
  if (others.length > 0) parts.push(selectByText(filterId, others, every));
  return every ? allOf(parts) : anyOf(parts);
}
