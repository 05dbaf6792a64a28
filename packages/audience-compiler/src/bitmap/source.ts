import {
  answeredTerm,
  type Hash,
  type List,
  listTerm,
  responseTerm,
  type Scale,
  scaleTerm,
  visibleTerm,
} from "@eligo/schema";

/** Something that an index holds in memory: its term, and what is needed to load it. */
export type Source = SetSource | ScaleSource | typeof directorySource;

export type SetSource =
  | { readonly kind: "response"; readonly term: string; readonly filterId: string; readonly hash: Hash }
  | { readonly kind: "entry"; readonly term: string; readonly list: List; readonly id: string }
  | { readonly kind: "answered"; readonly term: string; readonly filterId: string }
  | typeof visibleSource;

export interface ScaleSource {
  readonly kind: "scale";
  readonly term: string;
  readonly filterId: string;
  readonly scale: Scale;
}

export const visibleSource = { kind: "visible", term: visibleTerm } as const;

/** From participant ids to their numbers. */
export const directorySource = { kind: "directory", term: "directory" } as const;

export function responseSource(filterId: string, hash: Hash): SetSource {
  return { kind: "response", term: responseTerm(hash), filterId, hash };
}

export function entrySource(list: List, id: string): SetSource {
  return { kind: "entry", term: listTerm(list, id), list, id };
}

export function answeredSource(filterId: string): SetSource {
  return { kind: "answered", term: answeredTerm(filterId), filterId };
}

export function scaleSource(filterId: string, scale: Scale): ScaleSource {
  return { kind: "scale", term: scaleTerm(filterId, scale), filterId, scale };
}
