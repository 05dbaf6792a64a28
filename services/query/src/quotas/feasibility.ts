import { type Feasibility, feasibilityReply } from "@eligo/api";
import { cellSizes, checkQuotas, requirePlacesForWeights } from "@eligo/eligibility";
import { placesField, quotasField, type Route, route } from "@eligo/http";
import { EligoError, sum } from "@eligo/schema";
import { z } from "zod";
import { type Asker, audienceFields, readAudience, remarksOn } from "../audiences/audience.ts";
import type { QueryContext } from "../context.ts";
import { groupByCells } from "./groups.ts";
import { availableIn, type Problem } from "./solver/problem.ts";

const feasibilityRequest = z.strictObject({ ...audienceFields, places: placesField, quotas: quotasField });

export function feasibilityRoute(context: QueryContext): Route {
  return route({
    method: "POST",
    url: "/v1/feasibility",
    summary: "Whether an audience can fill some places within quotas",
    reply: feasibilityReply,
    access: ["researcher"],
    body: feasibilityRequest,
    handle: (request) => feasibility(context, request.body, request),
  });
}

async function feasibility(
  context: QueryContext,
  request: z.output<typeof feasibilityRequest>,
  asker: Asker,
): Promise<Feasibility> {
  const quotas = checkQuotas(request.quotas ?? [], "/quotas");
  const givenPlaces = request.places ?? null;
  requirePlacesForWeights(quotas, givenPlaces);
  if (givenPlaces === null && quotas.length === 0)
    throw new EligoError("invalid_request", "Give places, quotas or both.", { path: "/places" });
  const sizes = quotas.map((quota) => cellSizes(quota, givenPlaces));
  const places = givenPlaces ?? Math.min(...sizes.map(sum));

  const audience = await readAudience(context, request, asker);
  const { groups, total, engine, ...grouped } = await groupByCells(context, audience, quotas, "/quotas", asker);
  const problem: Problem = { places, sizes, groups };
  const available = availableIn(problem);
  const described = quotas.map(({ id, cells }, quota) => ({
    id,
    cells: cells.map(({ id }, cell) => ({
      id,
      size: sizes[quota]?.[cell] as number,
      available: available[quota]?.[cell] as number,
    })),
  }));
  const shortCells = described.flatMap((quota) => shortCellsOf(quota, places));
  const findsConflict = shortCells.length === 0;
  const { largest, isExact, conflict } = await context.solver.solve(
    "feasibility",
    { problem, findsConflict },
    asker.work,
  );

  const { disclosure } = audience;
  return {
    ...disclosure.counts({ total, largest }),
    places,
    feasible: largest === places,
    exact: isExact,
    quotas: described.map(({ id, cells }) => ({
      id,
      cells: cells.map((cell) => ({ ...cell, ...disclosure.counts({ available: cell.available }) })),
    })),
    shortCells,
    conflictingQuotas: described.filter((_, quota) => conflict.includes(quota)).map(({ id }) => id),
    engine,
    ...(await remarksOn(context, grouped.withCells, grouped.emptiedByWindow)),
  };
}

interface CountedQuota {
  readonly id: string;
  readonly cells: readonly { readonly id: string; readonly size: number; readonly available: number }[];
}

/** A cell with fewer people than places does no harm if the quota's other cells can make up for it. */
function shortCellsOf({ id: quotaId, cells }: CountedQuota, places: number): Feasibility["shortCells"] {
  if (sum(cells.map(({ size, available }) => Math.min(size, available))) >= places) return [];
  return cells.filter(({ size, available }) => available < size).map(({ id }) => ({ quotaId, cellId: id }));
}
