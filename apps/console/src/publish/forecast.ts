import { type Audience, and, type Count, type EligoClient, type Feasibility, type QuotaFields } from "@eligo/client";
import { inEveryQuota, newcomers, pool, type Recruitment } from "./pool.ts";
import { type QuotaDraft, quotaFields } from "./quota-draft.ts";
import { faultIn, placesOf, type StudyDraft } from "./study-draft.ts";

/** All that decides who would fill a study. */
export interface Proposal extends Recruitment, Pick<StudyDraft, "places" | "quotas"> {
  /** Who counts as active. The default is the service's window. */
  readonly activeWithinDays?: number;
  /** Counts under this are withheld. */
  readonly fewestShown?: number;
}

export interface Forecast {
  readonly proposal: Proposal;
  readonly matching: Count;
  readonly afterExclusions: Count;
  readonly eligible: Count;
  readonly active: Count;
  /** How many could fill each cell, by the ids of the quota and the cell. */
  readonly people: PeopleInCells;
  /** Missing while the places are unlimited, or cannot be worked out. */
  readonly feasibility?: Feasibility;
  readonly amongActive?: Feasibility;
}

type PeopleInCells = ReadonlyMap<string, ReadonlyMap<string, number | null>>;

const anyTime = { activeWithinDays: null };

export async function readForecast(client: EligoClient, proposal: Proposal): Promise<Forecast> {
  const { criteria, activeWithinDays } = proposal;
  const people = await countPeopleInCells(client, proposal);
  const quotas = sizeQuotas(proposal, people);
  const places = placesOf(proposal) ?? undefined;
  const hasLimit = !faultIn(proposal) && (places !== undefined || quotas.length > 0);
  const canTake = quotas.length > 0 ? and(newcomers(proposal), inEveryQuota(quotas)) : newcomers(proposal);

  const count = (audience: Audience): Promise<Count> => client.count(audience, { ...anyTime, fresh: true });
  const fill = (window: { activeWithinDays?: number | null }): Promise<Feasibility> | undefined =>
    hasLimit ? client.feasibility(pool(proposal), { ...window, places, quotas }) : undefined;
  const [matching, afterExclusions, eligible, active, feasibility, amongActive] = await Promise.all([
    count(criteria),
    count(newcomers(proposal)),
    count(canTake),
    client.count(canTake, { activeWithinDays, fresh: true }),
    fill(anyTime),
    fill({ activeWithinDays }),
  ]);
  return { proposal, matching, afterExclusions, eligible, active, people, feasibility, amongActive };
}

/** The quotas as the service takes them. Shares that are like the audience are those of this moment. */
export async function settleQuotas(client: EligoClient, proposal: Proposal): Promise<QuotaFields[]> {
  const quotas = proposal.quotas.filter(({ sizing }) => sizing === "audience");
  return sizeQuotas(proposal, await countPeopleInCells(client, { ...proposal, quotas }));
}

/** A cell whose count is withheld is taken to be in the middle of what it could be. */
function sizeQuotas({ quotas, fewestShown = 2 }: Proposal, people: PeopleInCells): QuotaFields[] {
  const counts = ({ id, cells }: QuotaDraft): number[] =>
    cells.map((cell) => people.get(id)?.get(cell.id) ?? fewestShown / 2);
  return quotas.map((quota) => quotaFields(quota, counts(quota)));
}

async function countPeopleInCells(client: EligoClient, proposal: Proposal): Promise<PeopleInCells> {
  if (proposal.quotas.length === 0) return new Map();
  // With one place there is next to nothing to solve, and the reply still counts every cell.
  const equal = proposal.quotas.map((quota) => quotaFields({ ...quota, sizing: "equal" }));
  const { quotas } = await client.feasibility(pool(proposal), { ...anyTime, places: 1, quotas: equal });
  return new Map(quotas.map(({ id, cells }) => [id, new Map(cells.map((cell) => [cell.id, cell.available]))]));
}
