import type { Condition } from "@eligo/audience-compiler";
import {
  apparentType,
  type Filter,
  isList,
  listLayouts,
  type Response,
  responseKey,
  responseNumber,
} from "@eligo/schema";
import type { QueryContext } from "../context.ts";

/** One value of a filter, as it is shown, and the condition for having it. */
export interface Choice {
  readonly value: Response;
  readonly condition: Condition;
}

/** Up to `most` of a question's responses, or of the ids in a list, that anybody has ever had. */
export async function listChoices({ reads }: QueryContext, filter: Filter, most: number): Promise<Choice[]> {
  const { filterId } = filter;
  if (isList(filterId)) {
    const named = await reads.quick((db) =>
      db.selectFrom(listLayouts[filterId].names).select("id").limit(most).execute(),
    );
    return named.map(({ id }) => ({
      value: id,
      condition: { kind: "entries", filterId, ids: new Set([id]), every: false },
    }));
  }
  const entries = await reads.quick((db) =>
    db
      .selectFrom("response_dictionary")
      .select(["key", "text"])
      .where("filter_id", "=", filterId)
      .limit(most)
      .execute(),
  );
  const show = spelling(filter);
  return entries.map(({ key, text }) => ({
    value: show(text),
    condition: { kind: "responses", filterId, keys: new Set([key]), every: false },
  }));
}

/** How totals show a response: as the declared choice, else as it was given. */
export function spelling(filter: Filter): (text: string) => Response {
  const declared = new Map(filter.declared.choices?.map((choice) => [responseKey(choice), choice]));
  const isNumeric = apparentType(filter) === "number";
  return (text) =>
    declared.get(responseKey(text)) ?? (isNumeric && String(responseNumber(text)) === text ? Number(text) : text);
}
