import type { StudyCount } from "@eligo/api";
import { activeWithin, allOf, everybody, nobody } from "@eligo/audience-compiler";
import {
  conditionsOf,
  conflictsOf,
  isTaking,
  leavesOfStudy,
  loadStudy,
  openingOf,
  roomIn,
  whoMayTake,
} from "@eligo/eligibility";
import { refuseIds } from "@eligo/http";
import type { Asker } from "../audiences/audience.ts";
import { Disclosure } from "../audiences/disclosure.ts";
import type { QueryContext } from "../context.ts";
import type { Published } from "./published.ts";

/** How many could take a study if it were active and had room, and how many can as it stands. */
export async function countEligible(context: QueryContext, published: Published, asker: Asker): Promise<StudyCount> {
  const { placesTaken, taken } = published;
  const { activeWithinDays } = context;
  const study = await context.reads.quick((db) => loadStudy(db, published.study));
  const present = context.present();
  for (const { filterId } of leavesOfStudy(study)) refuseIds(asker.caller, filterId);

  const conflicts = conflictsOf(study, context.studies.excludersOf(study.id));
  const offer = { ...study, opening: openingOf(study), placesTaken, conflicts };
  const conditions = conditionsOf(study, present);
  const isOpen = isTaking(offer, context.clock());
  const could = whoMayTake(offer, conditions, context.studies.rule.on(present).condition);
  const can = isOpen ? allOf([could, roomIn(conditions.quotas, taken)?.condition ?? everybody]) : nobody;
  const canAndActive = allOf([can, activeWithin(activeWithinDays, present.today)]);

  return context.engines.read("auto", [could, can, canAndActive], asker.work, async (view) => ({
    ...new Disclosure(asker.caller, context.minCount).counts({
      count: await view.count(could),
      now: await view.count(can),
      activeNow: await view.count(canAndActive),
    }),
    activeWithinDays,
    engine: view.engine,
  }));
}
