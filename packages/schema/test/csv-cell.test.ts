import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeCell, encodeCell, responseNumber } from "../src/index.ts";

const text = fc.string({ unit: fc.constantFrom(..."=+-@'[]\",. \t\n015ea"), minLength: 1 });
const responses = fc.array(fc.oneof(text, fc.double({ noNaN: true, noDefaultInfinity: true }), fc.boolean()), {
  maxLength: 3,
});

test.each([
  [[], ""],
  [["Korea, Republic of"], "Korea, Republic of"],
  [[-5], "-5"],
  [["007"], "007"],
  [["Cat", 2], '["Cat",2]'],
  [["=1+1"], "'=1+1"],
  [["[a]"], "'[a]"],
])("%j is written as %j", (values, cell) => {
  expect(encodeCell(values)).toBe(cell);
  expect(decodeCell(cell)).toEqual(values);
});

test("any responses come back with the same text and the same value as numbers", () => {
  fc.assert(
    fc.property(responses, (values) => {
      const decoded = decodeCell(encodeCell(values));
      expect(decoded.map(String)).toEqual(values.map(String));
      expect(decoded.map(responseNumber)).toEqual(values.map(responseNumber));
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test("only a plain number may start as a formula does", () => {
  fc.assert(
    fc.property(responses, (values) => {
      expect(encodeCell(values)).toMatch(/^(?:-[\d.]+$|(?!\s*[=+\-@]))/);
    }),
    { seed: 1, numRuns: 2000 },
  );
});
