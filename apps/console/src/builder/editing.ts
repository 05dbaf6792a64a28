import type { Audience } from "@eligo/client";
import { createContext, use } from "react";
import type { Question } from "../audience/link.ts";
import type { Path } from "../audience/tree.ts";

/** What every node of the tree shares. One criterion is open at a time, so only its counts are asked for. */
export interface Editing {
  readonly question: Question;
  readonly openPath?: Path;
  open(path?: Path): void;
  change(root: Audience): void;
  clear(): void;
}

export const EditingContext = createContext<Editing | undefined>(undefined);

export function useEditing(): Editing {
  return use(EditingContext) as Editing;
}
