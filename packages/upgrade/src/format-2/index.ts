import { listLayouts, responseTables, studyLists } from "@eligo/schema";
import { bytesOf, type Preparation } from "../conversion.ts";
import { copyingSets } from "./sets.ts";
import { convertingStates } from "./states.ts";
import { packingStudies } from "./studies.ts";

/** From format 1, which kept states as JSON and study history as rows. */
export const format2: Preparation = {
  begunBy: "007-packed-tables",
  conversions: () => [convertingStates, packingStudies, copyingSets()],

  /** The new tables, as shares of those that they are made from, and as much again for the write-ahead log. */
  async bytesNeeded(db) {
    const states = await bytesOf(db, ["participant_state"]);
    const history = await bytesOf(
      db,
      studyLists.map((list) => listLayouts[list].table),
    );
    const answers = await bytesOf(db, [...responseTables, "participant"]);
    return 2 * (states + history / 8 + answers / 16);
  },
};
