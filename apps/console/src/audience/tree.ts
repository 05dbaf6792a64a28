import { type Audience, and, not, or } from "@eligo/client";

// The builder edits the audience's own JSON. Each edit copies one path, so all the rest stays as it was written.

export type Leaf = Extract<Audience, { filterId: string }>;

export type SavedReference = Extract<Audience, { type: "AUDIENCE" }>;

/** Places among the children of groups, from the root. A NOT belongs to the node that it wraps. */
export type Path = readonly number[];

export type GroupMode = "all" | "any" | "none" | "notAll";

export interface Group {
  readonly kind: "group";
  readonly mode: GroupMode;
  readonly children: readonly Audience[];
}

/** `other` is what the builder has no controls for: a NOT of a NOT. */
export type Shape =
  | Group
  | { readonly kind: "leaf"; readonly leaf: Leaf; readonly isNegated: boolean }
  | { readonly kind: "saved"; readonly saved: SavedReference; readonly isNegated: boolean }
  | { readonly kind: "other" };

export const everybody = and();
export const nobody = or();

export function shapeOf(node: Audience): Shape {
  const isNegated = node.type === "NOT";
  const inner = isNegated ? node.criteria : node;
  if (inner.type === "NOT") return { kind: "other" };
  if (inner.type === "AUDIENCE") return { kind: "saved", saved: inner, isNegated };
  if ("filterId" in inner) return { kind: "leaf", leaf: inner, isNegated };
  const modes = isNegated ? ({ AND: "notAll", OR: "none" } as const) : ({ AND: "all", OR: "any" } as const);
  return { kind: "group", mode: modes[inner.type], children: inner.criteria };
}

export function group(mode: GroupMode, criteria: readonly Audience[]): Audience {
  return negateIf(isNegative(mode), { type: mode === "all" || mode === "notAll" ? "AND" : "OR", criteria });
}

export function negateIf(isNegated: boolean, node: Audience): Audience {
  return isNegated ? not(node) : node;
}

/** A lone criterion is shown as a group of one. */
export function asGroup(node: Audience): Group {
  const shape = shapeOf(node);
  return shape.kind === "group" ? shape : { kind: "group", mode: "all", children: [node] };
}

export function isBlank(root: Audience): boolean {
  return root.type === "AND" && root.criteria.length === 0;
}

export function update(root: Audience, [index, ...rest]: Path, change: (node: Audience) => Audience): Audience {
  if (index === undefined) return change(root);
  const { mode, children } = asGroup(root);
  return group(mode, children.with(index, update(children[index] as Audience, rest, change)));
}

export function append(root: Audience, path: Path, child: Audience): Audience {
  return update(root, path, (node) => {
    const { mode, children } = asGroup(node);
    return group(mode, [...children, child]);
  });
}

/** A group goes with its last child, since an empty one would silently mean everybody or nobody. */
export function remove(root: Audience, path: Path): Audience {
  const index = path.at(-1);
  if (index === undefined) return everybody;
  const parent = path.slice(0, -1);
  const { mode, children } = groupsAlong(root, path).at(-1) as Group;
  if (children.length === 1) return remove(root, parent);
  return update(root, parent, () => group(mode, children.toSpliced(index, 1)));
}

/** The rest of an audience, seen from one criterion. */
export interface Surroundings {
  /** Who is in if the criterion lets them in. */
  readonly widest: Audience;
  /** Who is in whatever the criterion says. Missing when that is nobody. */
  readonly regardless?: Audience;
  /** Whether matching the criterion keeps people out. */
  readonly excludes: boolean;
}

export function surroundings(root: Audience, path: Path): Surroundings {
  const groups = groupsAlong(root, path);
  const isUnderNot = groups.filter(({ mode }) => isNegative(mode)).length % 2 === 1;
  const node = groups.at(-1)?.children[path.at(-1) as number];
  const replaced = (matches: boolean): Audience => update(root, path, () => (matches ? everybody : nobody));
  return {
    widest: replaced(!isUnderNot),
    regardless: groups.every(({ mode }) => mode === "all") ? undefined : replaced(isUnderNot),
    excludes: isUnderNot !== (node?.type === "NOT"),
  };
}

/** Those who match both, in one group if the first is an "all" group already. */
export function narrowed(root: Audience, criterion: Audience): Audience {
  return asGroup(root).mode === "all" ? append(root, [], criterion) : and(root, criterion);
}

export function filtersIn(node: Audience): string[] {
  if ("filterId" in node) return [node.filterId];
  if (node.type === "AUDIENCE") return [];
  return [...new Set([node.criteria].flat().flatMap(filtersIn))];
}

function groupsAlong(root: Audience, [index, ...rest]: Path): Group[] {
  if (index === undefined) return [];
  const here = asGroup(root);
  return [here, ...groupsAlong(here.children[index] as Audience, rest)];
}

function isNegative(mode: GroupMode): boolean {
  return mode === "none" || mode === "notAll";
}
