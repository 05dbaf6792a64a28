import {
  distinctResponses,
  EligoError,
  idRule,
  isId,
  listOf,
  pointer,
  quote,
  type Response,
  responseField,
  validate,
} from "@eligo/schema";

export interface DocumentField {
  /** As given, for the lists, whose ids are compared exactly. */
  readonly given: readonly Response[];
  readonly responses: readonly Response[];
  readonly isNull: boolean;
  readonly path: string;
}

const responses = listOf(responseField.nullable());

/** A document's values by filter id. Nested keys are joined with dots; the length of an id bounds the depth. */
export function flatten(
  data: object,
  prefix = "",
  base = "/data",
  fields = new Map<string, DocumentField>(),
): Map<string, DocumentField> {
  for (const [key, value] of Object.entries(data)) {
    const filterId = prefix + key;
    const path = base + pointer(key);
    if (!isId(filterId))
      throw new EligoError("invalid_request", `A key does not make a filter id: ${idRule}.`, { path });
    if (typeof value === "object" && value !== null && !Array.isArray(value)) {
      flatten(value, `${filterId}.`, path, fields);
      continue;
    }
    if (fields.has(filterId)) throw new EligoError("invalid_request", `${quote(filterId)} is given twice.`, { path });
    const values = Array.isArray(value)
      ? validate(responses, value, "invalid_request", path)
      : [validate(responseField.nullable(), value, "invalid_request", path)];
    fields.set(filterId, {
      given: values.filter((one) => one !== null),
      responses: distinctResponses(values),
      isNull: value === null,
      path,
    });
  }
  return fields;
}
