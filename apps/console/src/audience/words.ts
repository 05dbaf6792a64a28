import type { Audience, Range, ResponseValue } from "@eligo/client";
import { isList } from "@eligo/schema/filters";
import { counted, formatCount, listSome, shorten } from "../ui/format.ts";
import { readTimeAgo } from "./dates.ts";
import { type Leaf, shapeOf } from "./tree.ts";

export interface Names {
  /** A list of participants is told by its length alone. */
  readonly hidesPeople?: boolean;
  filter(filterId: string): string;
  isMultiple(filterId: string): boolean;
  study(studyId: string): string;
  audience(audienceId: string): string;
  value(filterId: string, value: ResponseValue): string;
}

/** A criterion in plain words, such as "Age is 26 to 35". */
export function describe(node: Audience, names: Names, isNested = false): string {
  const shape = shapeOf(node);
  if (shape.kind === "leaf")
    return `${names.filter(shape.leaf.filterId)} ${condition(shape.leaf, shape.isNegated, names)}`;
  if (shape.kind === "saved") {
    const { audienceId, version } = shape.saved;
    const name = `“${names.audience(audienceId)}”${version ? ` (version ${version})` : ""}`;
    return `${shape.isNegated ? "Not in" : "In"} the saved audience ${name}`;
  }
  if (shape.kind === "other") return `not (${describe((node as { criteria: Audience }).criteria, names)})`;
  const { mode, children } = shape;
  if (children.length === 0) return mode === "all" || mode === "none" ? "Everybody" : "Nobody";
  const joint = mode === "all" || mode === "notAll" ? " and " : " or ";
  const text = children.map((child) => describe(child, names, true)).join(joint);
  if (mode === "none" || mode === "notAll") return `not (${text})`;
  return isNested && children.length > 1 ? `(${text})` : text;
}

/** What follows a filter's title. */
export function condition(leaf: Leaf, isNegated: boolean, names: Names): string {
  const is = isNegated ? "is not" : "is";
  const includes = isNegated ? "does not include" : "includes";
  if ("selectedRange" in leaf) return `${is} ${span(leaf.selectedRange)}`;
  if ("selectedValues" in leaf) {
    const { filterId, selectedValues, match } = leaf;
    if (selectedValues.length === 0) return `${is} in an empty list`;
    if (filterId === "participant-id" && names.hidesPeople)
      return `${is} in a list of ${formatCount(selectedValues.length)}`;
    const values = listSome(
      selectedValues,
      (value) => names.value(filterId, value),
      match === "all" ? " and " : " or ",
    );
    if (match === "all" && selectedValues.length > 1) return `${includes} all of ${values}`;
    return `${names.isMultiple(filterId) ? includes : is} ${values}`;
  }
  if (leaf.type === "TEXT") return `${isNegated ? "does not match" : "matches"} “${shorten(leaf.query, 80)}”`;
  if (isList(leaf.filterId)) return isNegated ? "is empty" : "is not empty";
  return isNegated ? "has no answer" : "has any answer";
}

function span(range: Range<number | string>): string {
  const [lower, upper] = [range.lower ?? undefined, range.upper ?? undefined];
  if (lower === undefined) {
    if (upper === undefined) return "in an open range";
    return `${end(upper)} or ${typeof upper === "number" ? "less" : "earlier"}`;
  }
  if (upper === undefined) return `${end(lower)} or ${typeof lower === "number" ? "more" : "later"}`;
  return lower === upper ? end(lower) : `${end(lower)} to ${end(upper)}`;
}

function end(value: number | string): string {
  const ago = typeof value === "string" ? readTimeAgo(value) : undefined;
  return ago ? `${counted(ago.amount, ago.unit)} ago` : String(value);
}
