import type { Response } from "./values/response.ts";

export type DataType = "string" | "number" | "date";

/** What a question may declare. Whatever it leaves out is not enforced. */
export interface Declaration {
  readonly title?: string;
  readonly description?: string;
  readonly dataType?: DataType;
  readonly multiple?: boolean;
  readonly choices?: readonly Response[];
  readonly strict?: boolean;
  readonly min?: number | string;
  readonly max?: number | string;
}

/** What an import made of a column. It is shown, never enforced. */
export type Inference = Pick<Declaration, "title" | "dataType" | "multiple">;

export interface Filter {
  readonly filterId: string;
  readonly declared: Declaration;
  readonly inferred: Inference;
  readonly removed: boolean;
}

export const studyLists = [
  "studies-started",
  "studies-completed",
  "studies-approved",
  "studies-rejected",
  "studies-returned",
  "studies-timed-out",
] as const;

export type StudyList = (typeof studyLists)[number];

/** The built-in filters that hold ids of studies or groups. */
export const lists = [...studyLists, "participant-groups"] as const;

export type List = (typeof lists)[number];

export function isList(filterId: string): filterId is List {
  return (lists as readonly string[]).includes(filterId);
}

const ids = { dataType: "string", multiple: true } as const;
const oneNumber = { dataType: "number", multiple: false } as const;
const oneDate = { dataType: "date", multiple: false } as const;

const builtIn = new Map<string, Declaration>([
  ["studies-started", { ...ids, title: "Studies started" }],
  ["studies-completed", { ...ids, title: "Studies completed" }],
  ["studies-approved", { ...ids, title: "Studies approved" }],
  ["studies-rejected", { ...ids, title: "Studies rejected" }],
  ["studies-returned", { ...ids, title: "Studies returned" }],
  ["studies-timed-out", { ...ids, title: "Studies timed out" }],
  ["participant-groups", { ...ids, title: "Participant groups" }],
  ["participant-id", { dataType: "string", multiple: false, title: "Participant id" }],
  ["last-active-at", { ...oneDate, title: "Last active" }],
  ["joined-at", { ...oneDate, title: "Joined" }],
  ["approval-count", { ...oneNumber, title: "Approval count", min: 0 }],
  ["approval-rate", { ...oneNumber, title: "Approval rate", min: 0, max: 100 }],
]);

const permanent = new Map<string, Declaration>([
  ["age", { ...oneNumber, title: "Age" }],
  ["date-of-birth", { ...oneDate, title: "Date of birth" }],
]);

/** Computed by Eligo: cannot be declared or answered. */
export function isBuiltIn(filterId: string): boolean {
  return builtIn.has(filterId);
}

/** Always there: can be answered and described, but not retyped or removed. */
export function isPermanent(filterId: string): boolean {
  return permanent.has(filterId);
}

/** Any filter that users brought, whose responses live in the response tables. */
export function isQuestion(filterId: string): boolean {
  return !builtIn.has(filterId) && !permanent.has(filterId);
}

/** The filter as it stands before any event about it. */
export function initialFilter(filterId: string): Filter {
  return { filterId, declared: builtIn.get(filterId) ?? permanent.get(filterId) ?? {}, inferred: {}, removed: false };
}

/** The filters that an empty installation has. */
export const standardFilters: readonly Filter[] = [...permanent.keys(), ...builtIn.keys()].map(initialFilter);

/** Every known filter by its id, removed ones included. */
export type Catalogue = ReadonlyMap<string, Filter>;

/** The declared type, else the inferred one. It decides how values are shown, never what matches. */
export function apparentType(filter: Filter): DataType | undefined {
  return filter.declared.dataType ?? filter.inferred.dataType;
}
