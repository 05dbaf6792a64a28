import type { Audience, EligoClient, SavedAudience } from "@eligo/client";
import { readSavedAudiences } from "../shell/catalogue.ts";
import { hasCode } from "../shell/failures.ts";
import { isSame, writeOnce } from "../shell/writes.ts";
import { freeId } from "../ui/ids.ts";

interface Fields {
  readonly name: string;
  readonly criteria: Audience;
}

const nameIsTaken = "Another audience has this name. Choose another.";

/** So many other workspaces may have an audience of the same name. */
const mostIdsTried = 20;

export function nameOf({ id, name }: SavedAudience): string {
  return name || id;
}

export function holds(stored: SavedAudience, { name, criteria }: Fields): boolean {
  return nameOf(stored) === name && isSame(stored.criteria, criteria);
}

export function saveVersion(
  client: EligoClient,
  id: string,
  fields: Fields,
  ifVersion: number,
): Promise<SavedAudience> {
  return writeOnce<SavedAudience>({
    send: () => client.putAudience(id, fields, { ifVersion }),
    read: () => client.getAudience(id),
    isDone: (current) => holds(current, fields),
    conflict: ifVersion === 0 ? nameIsTaken : "Someone changed this audience in the meantime, so nothing was saved.",
  });
}

/** It gets an id that no audience ever had, since a deleted one would come back with it as its next version. */
export async function saveNew(client: EligoClient, fields: Fields): Promise<SavedAudience> {
  const all = await readSavedAudiences(client);
  const namesake = all.find((other) => !other.deleted && nameOf(other).toLowerCase() === fields.name.toLowerCase());
  if (namesake && holds(namesake, fields)) return namesake;
  if (namesake) throw new Error(nameIsTaken);
  const taken = all.map(({ id }) => id);
  for (let tries = 0; tries < mostIdsTried; tries++) {
    const id = freeId(fields.name, "audience", taken);
    try {
      return await saveVersion(client, id, fields, 0);
    } catch (error) {
      // All workspaces share the ids, and this key's list has only those of its own.
      if (!hasCode(error, "forbidden") || error.path !== undefined) throw error;
      taken.push(id);
    }
  }
  throw new Error(nameIsTaken);
}
