import type { Audience } from "../audience.ts";
import type { Criterion } from "./criterion.ts";

// In the stored form of an audience, each `AUDIENCE` node has its `version`, so no later edit can change what it means.
// In the expanded form, which is what is parsed, the node also has that version's own expanded form as `criteria`.
// The events of format 2 hold the expanded form.

export interface PinnedAudience {
  readonly audienceId: string;
  readonly version: number;
}

export function storedForm(criterion: Criterion): unknown {
  switch (criterion.kind) {
    case "and":
    case "or":
      return { type: criterion.kind.toUpperCase(), criteria: criterion.children.map(storedForm) };
    case "not":
      return { type: "NOT", criteria: storedForm(criterion.child) };
    case "saved":
      return { type: "AUDIENCE", audienceId: criterion.audienceId, version: criterion.version };
    default:
      return criterion.written;
  }
}

/** The stored form, from either form. It is also what callers see. */
export function shownForm(stored: unknown): Audience {
  return replaceSaved(stored, () => ({}));
}

/** What `criteriaOf` gives is not copied, so every audience that names one saved audience can share it. */
export function expandedForm(stored: unknown, criteriaOf: (pinned: PinnedAudience) => unknown): unknown {
  return replaceSaved(stored, (pinned) => ({ criteria: criteriaOf(pinned) }));
}

/** The saved audiences that a stored form names itself, and not through another one. */
export function pinnedIn(stored: unknown): PinnedAudience[] {
  const found: PinnedAudience[] = [];
  expandedForm(stored, (pinned) => found.push(pinned));
  return found;
}

function replaceSaved(stored: unknown, moreFields: (pinned: PinnedAudience) => object): Audience {
  const node = stored as Audience;
  switch (node.type) {
    case "AND":
    case "OR":
      return { type: node.type, criteria: node.criteria.map((child) => replaceSaved(child, moreFields)) };
    case "NOT":
      return { type: node.type, criteria: replaceSaved(node.criteria, moreFields) };
    case "AUDIENCE": {
      const pinned = { audienceId: node.audienceId, version: node.version as number };
      return { type: node.type, ...pinned, ...moreFields(pinned) };
    }
    default:
      return node;
  }
}
