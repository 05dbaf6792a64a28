import { EligoError, isBuiltIn, isId, isStorableText } from "@eligo/schema";
import fc from "fast-check";
import { expect, test } from "vitest";
import { read, workbook } from "./files.ts";

const files = {
  CSV: Buffer.from('Title\nid,Pets,,Born,Note\n,Cat,Dog,Response,Response\n1,Cat,,31/01/1990,"é, b"\n2,,Dog,NA,1.5\n'),
  JSON: Buffer.from('{"id":"a","data":{"x":["é",1],"studies-started":["s"]}}\n{"id":2,"data":{"y.z":[null]}}\n'),
  xlsx: Buffer.from(
    workbook({
      Data: [
        ["id", "Born"],
        [1, ["date", 36_955]],
      ],
    }),
  ),
};

const edit = fc.tuple(fc.nat(), fc.nat(3), fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from('",;\n\r\t{}[]\\'))));

test.each(Object.entries(files))(
  "damaged %s is refused with a cause, or gives rows that can be stored",
  async (_, file) => {
    const property = fc.asyncProperty(fc.array(edit, { maxLength: 4 }), async (edits) => {
      const bytes = [...file];
      for (const [place, removed, byte] of edits) bytes.splice(place % bytes.length, removed, byte);
      const result = await read(Buffer.from(bytes)).catch((error) => {
        expect(error).toBeInstanceOf(EligoError);
      });
      for (const { participantId, answers } of result?.stored ?? []) {
        expect(isId(participantId)).toBe(true);
        for (const [filterId, responses] of answers) {
          expect([isId(filterId), isBuiltIn(filterId), isStorableText(responses.join())]).toEqual([true, false, true]);
        }
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 80 });
  },
);
