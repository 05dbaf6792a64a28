import { readdirSync, readFileSync } from "node:fs";
import { Turns } from "@eligo/background";
import { EligoError } from "@eligo/client";
import { expect, test } from "vitest";
import { inPlainWords, plainWarnings } from "../src/imports/plain-words.ts";
import * as failures from "../src/shell/failures.ts";

const apiTerms = /the option \w|its role|column's (?:split|[a-z]+[A-Z])|DELETE \/v1|undo ID|“[a-z]\w+”/;

/** The texts in a folder's source, each with those that are joined to it by a plus sign. */
function textsIn(path) {
  const folder = new URL(`../../../${path}/`, import.meta.url);
  return readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .flatMap((name) =>
      readFileSync(new URL(name, folder), "utf8")
        .replace(/["'`] \+\n\s*["'`]/g, "")
        .split("\n"),
    )
    .filter((line) => /["'`]/.test(line) && !/^\s*(?:\/[*/]|\*)/.test(line))
    .map((line) => line.replace(/\$\{[^}]*\}/g, "1"));
}

test("every piece of advice that an import can give is put in the page's own words", () => {
  const advice = ["packages/survey-reader/src", "services/ingest/src/imports"]
    .flatMap(textsIn)
    .filter((text) => apiTerms.test(text));
  expect(advice.length).toBeGreaterThan(30);
  expect(plainWarnings(advice).filter((text) => apiTerms.test(text))).toEqual([]);
});

test.each([
  [
    "If that is wrong, set the option dateOrder to dmy, mdy or ymd.",
    "If that is wrong, set “Dates” under “How the file is read”.",
  ],
  [
    "To import them, set the option keepPreviews.",
    "To import them, tick “Keep previews and tests” under “How the file is read”.",
  ],
  [
    'To replace it, undo it with "eligo imports undo ID" or DELETE /v1/imports/ID.',
    "To replace it, undo it in the list of imports.",
  ],
])("%s", (advice, plain) => expect(inPlainWords(advice)).toBe(plain));

test("a full queue is only called busy, and a write that it refused is known not to have happened", async () => {
  const queue = new Turns("writes", { width: 1, mostWaiting: 0 });
  const refusal = await queue.take({ key: "a" }).catch((error) => error);
  expect([refusal.status, failures.mayHaveHappened(refusal), failures.inPlainWords(refusal)]).toEqual([
    503,
    false,
    { cause: "Eligo is busy just now.", advice: "Try again in a moment." },
  ]);
  const halfWay = new EligoError("unavailable", "A store is unavailable.", { retryAfterSeconds: 1 });
  expect(failures.mayHaveHappened(halfWay)).toBe(true);
});
