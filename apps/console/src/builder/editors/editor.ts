import { type Audience, type FilterSummary, type Range, type ResponseValue, range, select } from "@eligo/client";
import type { Leaf, Surroundings } from "../../audience/tree.ts";

export interface EditorProps {
  readonly leaf: Leaf;
  readonly filter: FilterSummary;
  readonly around: Surroundings;
  /** The whole audience, with another criterion in the place of this one. */
  inPlace(leaf: Audience): Audience;
  readonly activeWithinDays?: number | null;
  /** With nothing chosen, the criterion goes back to asking for any answer. */
  onChange(leaf: Audience | undefined): void;
}

export function selectedIn(leaf: Leaf): readonly ResponseValue[] {
  return "selectedValues" in leaf ? leaf.selectedValues : [];
}

export function withValues(leaf: Leaf, selectedValues: readonly ResponseValue[]): Audience | undefined {
  if (selectedValues.length === 0) return undefined;
  return "selectedValues" in leaf ? { ...leaf, selectedValues } : select(leaf.filterId, selectedValues);
}

export function rangeIn<End>(leaf: Leaf): Range<End> {
  return "selectedRange" in leaf ? (leaf.selectedRange as Range<End>) : {};
}

export function withRange({ filterId }: Leaf, ends: Range<number> | Range<string>): Audience | undefined {
  return (ends.lower ?? ends.upper ?? undefined) === undefined ? undefined : range(filterId, ends);
}
