import { textModes } from "./audience.ts";

const self = { $ref: "#/components/schemas/Audience" };
const filterId = { type: "string" };

function shape(
  types: readonly string[],
  required: Record<string, object>,
  optional: Record<string, object> = {},
): object {
  const properties = { type: { enum: types }, ...required, ...optional };
  return {
    title: types.join(" or "),
    type: "object",
    properties,
    required: ["type", ...Object.keys(required)],
    additionalProperties: false,
  };
}

function range(type: string): object {
  const end = { type: [type, "null"] };
  return { type: "object", properties: { lower: end, upper: end }, additionalProperties: false };
}

/** The forms that `parseAudience` takes, for the OpenAPI document. */
export const audienceJsonSchema = {
  anyOf: [
    shape(
      ["SELECT"],
      { filterId, selectedValues: { type: "array", items: { type: ["string", "number", "boolean"] } } },
      { match: { enum: ["any", "all"] } },
    ),
    shape(["AND", "OR"], { criteria: { type: "array", items: self } }),
    shape(["NOT"], { criteria: self }),
    shape(["NUMBER_RANGE", "SELECT"], { filterId, selectedRange: range("number") }),
    shape(["DATE_RANGE", "SELECT"], { filterId, selectedRange: range("string") }),
    shape(["ANSWERED"], { filterId }),
    shape(["TEXT"], { filterId, query: { type: "string" } }, { mode: { enum: textModes } }),
  ],
  examples: [{ type: "NUMBER_RANGE", filterId: "age", selectedRange: { lower: 26, upper: 35 } }],
};
