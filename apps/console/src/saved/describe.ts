import type { SavedAudience } from "@eligo/client";
import { describe, type Names } from "../audience/words.ts";
import { shorten } from "../ui/format.ts";

export function describeSaved({ criteria, suppressed }: SavedAudience, names: Names): string {
  return suppressed
    ? "It lists participants by id, which only an admin key may see."
    : shorten(describe(criteria, names), 240);
}
