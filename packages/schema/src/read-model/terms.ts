import { type List, studyLists } from "../filters.ts";
import type { Scale } from "../values/response.ts";
import type { CellCounts } from "./cells.ts";
import type { Hash } from "./hash.ts";

// A term names one set of participants, or one column of values. The feed and the bitmap index speak in terms.

/** Everyone who is neither banned nor deleted. */
export const visibleTerm = "visible";

export function responseTerm(hash: Hash): string {
  return `r${hash}`;
}

export function answeredTerm(filterId: string): string {
  return `a${filterId}`;
}

export function listTerm(list: List, id: string): string {
  return `${list}:${id}`;
}

const studyPrefixes = studyLists.map((list) => listTerm(list, ""));

export function isStudyTerm(term: string): boolean {
  return studyPrefixes.some((prefix) => term.startsWith(prefix));
}

export function scaleTerm(filterId: string, scale: Scale): string {
  return `${scale}:${filterId}`;
}

/**
 * What one projector transaction changed. An entry gives the new state, and not a step such as "add one". So it does
 * no harm to apply changes to data that already has some of them.
 */
export interface Changes {
  readonly added?: readonly (readonly [term: string, participants: readonly number[]])[];
  readonly removed?: readonly (readonly [term: string, participants: readonly number[]])[];
  readonly measured?: readonly (readonly [term: string, values: readonly (readonly [number, readonly number[]])[]])[];
  /** New participants. Their ids stand in a column of their own, from which an erasure can take one. */
  readonly created?: readonly number[];
  readonly erased?: readonly number[];
  readonly filters?: readonly string[];
  readonly studies?: readonly string[];
  /** The rule's stream, if the rule has changed. */
  readonly panelRule?: readonly string[];
  /** Nothing follows these. The entry moves the feed's position, so that a replica is not read before it has them. */
  readonly audiences?: readonly string[];
  /** `taken` is there only if it has changed. */
  readonly places?: readonly (readonly [study: number, placesTaken: number, taken?: CellCounts])[];
}
