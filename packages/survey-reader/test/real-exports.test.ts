import { existsSync, readFileSync } from "node:fs";
import { type Response, responseKey } from "@eligo/schema";
import { describe, expect, test } from "vitest";
import { read } from "./files.ts";
import { testSavedAgain } from "./saved-again.ts";

const folder = new URL("../../../../shared/surveys/", import.meta.url);
const bytesOf = (name: string) => readFileSync(new URL(name, folder));

type Person = Record<string, readonly Response[]>;

const has =
  (filterId: string, ...wanted: Response[]) =>
  (person: Person) =>
    (person[filterId] ?? []).some((response) => wanted.map(responseKey).includes(responseKey(response)));
const within = (filterId: string, lower: Response, upper: Response) => (person: Person) =>
  (person[filterId] ?? []).some((value) => typeof value === typeof lower && value >= lower && value <= upper);

const reclines = "ever-recline-seat-when-fly";
const female = has("gender", "Female");
const pie = "type-pie-typically-served-thanksgiving-dinner";

const surveys: Record<string, { participants: number; counts: [number, (person: Person) => unknown][] }> = {
  "flying-etiquette.csv": {
    participants: 1040,
    counts: [
      [874, (p) => !has("how-often-travel-by-plane", "Never")(p)],
      [858, (p) => p[reclines]],
      [161, (p) => female(p) && has(reclines, "Always", "Usually")(p)],
      [561, (p) => !has("gender", "Male")(p)],
      [
        268,
        (p) =>
          (female(p) && has("age-2", "18-29")(p)) || (has("children-under-18", "Yes")(p) && !has(reclines, "Never")(p)),
      ],
    ],
  },
  "StarWars.csv": {
    participants: 1186,
    counts: [
      [835, (p) => p["star-wars-films-seen"]],
      [471, (p) => p["star-wars-films-seen"]?.length === 6],
      [289, has("rank-star-wars-films-star-wars-episode-v-strikes-back", 1)],
    ],
  },
  "thanksgiving-2015-poll-data.csv": {
    participants: 1058,
    counts: [
      [980, has("celebrate-thanksgiving", "Yes")],
      [859, has("typically-main-dish-thanksgiving-dinner", "Turkey")],
      [729, has(pie, "Pumpkin")],
      [317, (p) => has(pie, "Pumpkin")(p) && !has(pie, "Apple")(p)],
      [111, (p) => p["side-dishes-aretypically-served-other"]?.length === 1],
    ],
  },
  "qualtrics-sample.csv": {
    participants: 4,
    counts: [
      [2, has("hand-write-with", "Left")],
      [2, within("how-many-hours-sleep", 9, 10)],
      [2, has("pets-keep", "Dog")],
      [2, has("anything-add", "No, thank you", "=1+1")],
      [0, (p) => /192\.0|@example|40\.41/.test(JSON.stringify(p))],
    ],
  },
  "prolific-sample.csv": {
    participants: 4,
    counts: [
      [2, within("age", 30, 45)],
      [3, has("fluent-languages", "English")],
      [1, has("country-of-residence", "Korea, Republic of")],
    ],
  },
  "semicolon-sample.csv": {
    participants: 3,
    counts: [
      [2, within("grosse-m", 1.7, 1.9)],
      [1, within("geburtsdatum", "2001-03-01", "2001-03-31")],
      [1, has("plz", "01067")],
      [2, has("raucht", "ja")],
    ],
  },
};

const present = existsSync(folder);
const title = present ? "real exports" : "real exports (skipped: there is no ../shared/surveys beside this checkout)";

describe.skipIf(!present)(title, () => {
  describe.each(Object.entries(surveys))("%s", (name, { participants, counts }) => {
    test("gives the counts that another reader took", async () => {
      const result = await read(bytesOf(name));
      expect(result.participants).toBe(participants);
      expect(result.columns.filter(({ role }) => role === "id")).toHaveLength(1);
      expect(counts.map(([, matches]) => result.answers.filter(matches).length)).toEqual(
        counts.map(([count]) => count),
      );
    });

    testSavedAgain(() => bytesOf(name));
  });
});
