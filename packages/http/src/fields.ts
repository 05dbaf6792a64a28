import { EligoError, idField, instantField, listOf, parseInstant, textField } from "@eligo/schema";
import { z } from "zod";

// Fields and headers that several routes share.

export const flagField = z.enum(["true", "false", "1", "0", ""]).transform((text) => text !== "false" && text !== "0");

export const wholeNumberField = z
  .string()
  .regex(/^\d{1,9}$/, "expected a whole number")
  .transform(Number);

export const pageSize = z.int().min(0).max(10_000);

export const pageFields = { limit: wholeNumberField.pipe(pageSize.min(1)).optional(), cursor: z.string().optional() };

/** A date alone is the end of that UTC day. An unescaped `+` arrives as a space, and is put back. */
export const momentField = z
  .string()
  .transform((text) => text.replace(/(?<=T.*\d) (?=\d\d(?::?\d\d)?$)/, "+"))
  .pipe(instantField)
  .transform((text) => parseInstant(text, "end") as number);

/** Left to the compiler, which checks it within the audience limits. */
export const criteriaField = z.unknown().meta({ $ref: "#/components/schemas/Audience" });

export const nameField = textField.max(1000).nullish();

export const placesField = z.int32().min(0).nullish();

const ignored = z.unknown().optional().describe("Ignored, so that the quotas of a reply can be sent back");

const cellField = z.strictObject({
  id: idField,
  name: nameField,
  criteria: criteriaField.optional(),
  places: placesField,
  weight: z.number().positive().nullish(),
  size: ignored,
  taken: ignored,
  full: ignored,
  suppressed: ignored,
});

/** The form of quotas. `checkQuotas` has the rules that join several fields. */
export const quotasField = listOf(
  z.strictObject({
    id: idField,
    name: nameField,
    cells: listOf(cellField).min(1),
    outside: ignored,
    suppressed: ignored,
  }),
).nullish();

export function encodeCursor(position: unknown): string {
  return Buffer.from(JSON.stringify(position)).toString("base64url");
}

/** `found` was read with a limit of one more than `limit`, which tells whether another page follows. */
export function pageOf<Item>(
  found: readonly Item[],
  limit: number,
  positionOf: (item: Item) => unknown,
): { items: Item[]; next: string | null } {
  const items = found.slice(0, limit);
  return { items, next: found.length > limit ? encodeCursor(positionOf(items.at(-1) as Item)) : null };
}

export function decodeCursor<Position>(cursor: string | undefined, shape: z.ZodType<Position>): Position | undefined {
  if (cursor === undefined) return undefined;
  try {
    return shape.parse(JSON.parse(Buffer.from(cursor, "base64url").toString()));
  } catch {
    const hint = "Send the previous page's `next`, with the rest of the request unchanged.";
    throw new EligoError("invalid_request", "The cursor does not belong to this request.", { path: "/cursor", hint });
  }
}
