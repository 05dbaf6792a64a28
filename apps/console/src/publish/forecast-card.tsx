import type { Feasibility } from "@eligo/client";
import type { UseQueryResult } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { FunnelStep } from "../results/funnel-card.tsx";
import { useCounts } from "../shell/catalogue.ts";
import { capitalise, counted, formatCount, listSome } from "../ui/format.ts";
import { Loaded, Notice, Warnings } from "../ui/states.tsx";
import type { Forecast } from "./forecast.ts";
import { faultIn } from "./study-draft.ts";

export function ForecastCard({ read, isStale }: { read: UseQueryResult<Forecast>; isStale: boolean }): ReactNode {
  return (
    <section className="card padded" aria-label="Forecast">
      <div aria-busy={isStale}>
        <Loaded read={read}>{(forecast) => <Figures forecast={forecast} />}</Loaded>
      </div>
    </section>
  );
}

function Figures({ forecast }: { forecast: Forecast }): ReactNode {
  const { proposal, matching, afterExclusions, eligible, active, feasibility } = forecast;
  const { phrase } = useCounts();
  const days = active.activeWithinDays;
  const fault = faultIn(proposal);
  const isPublished = proposal.id !== undefined;
  const steps = [
    [true, "Match the audience, whenever they were active", matching],
    [
      isPublished || proposal.conflicts.length > 0,
      isPublished ? "Have not started it, and are not excluded" : "After exclusions",
      afterExclusions,
    ],
    [proposal.quotas.length > 0, "Fit a cell of every quota", eligible],
    [days !== null, `Of them, active in the last ${counted(days ?? 0, "day")}`, active],
  ] as const;
  return (
    <>
      <output className={eligible.count === null ? "count withheld" : "count"} aria-label="Eligible participants">
        <strong>{capitalise(phrase(eligible.count))}</strong> {isPublished && "more "}could take it
      </output>
      <ol className="funnel">
        {steps.map(
          ([applies, label, { count }]) =>
            applies && <FunnelStep key={label} label={label} count={count} base={matching.count} />,
        )}
      </ol>
      {days !== null && (
        <p className="muted fine">
          The builder’s activity window does not apply to a study. It is open to everyone who matches, but those who
          were active lately are the likeliest to come.
        </p>
      )}
      {fault && <Notice tone="warn">{fault}</Notice>}
      {feasibility && <Verdict forecast={forecast} feasibility={feasibility} />}
      {!feasibility && eligible.count === 0 && <Notice tone="warn">Nobody could take this study.</Notice>}
      <Warnings warnings={eligible.warnings} />
    </>
  );
}

function Verdict({ forecast, feasibility }: { forecast: Forecast; feasibility: Feasibility }): ReactNode {
  const { proposal, amongActive } = forecast;
  const { feasible, exact, largest, places } = feasibility;
  const { phrase, fewestShown = 0 } = useCounts();
  const ofPlaces = (count: number | null): string =>
    `${count === null && places <= fewestShown ? "some" : phrase(count)} of the ${counted(places, "place")}`;
  if (places === 0) return <Notice tone="warn">With no places, nobody can start.</Notice>;
  if (!feasible) {
    return (
      <Notice tone="warn">
        <p>
          <strong>
            {exact
              ? `Only ${ofPlaces(largest)} can be filled.`
              : `A way was found to fill ${ofPlaces(largest)}, before time ran out.`}
          </strong>{" "}
          {exact && obstacle(forecast, feasibility)}
        </p>
      </Notice>
    );
  }
  return (
    <>
      <Notice tone="good">{places === 1 ? "The place" : `All ${formatCount(places)} places`} can be filled.</Notice>
      {amongActive?.exact && !amongActive.feasible && (
        <Notice tone="warn">
          Those who were active lately can fill only {ofPlaces(amongActive.largest)}, so it may be slow.
        </Notice>
      )}
      {proposal.quotas.length > 1 && (
        <p className="muted fine">
          Places go to whoever comes first, so separate quotas can end on a combination that nobody has. One quota that
          crosses the filters cannot.
        </p>
      )}
    </>
  );
}

function obstacle({ proposal }: Forecast, { shortCells, conflictingQuotas, quotas, places }: Feasibility): string {
  const quotaName = (id: string): string => `“${proposal.quotas.find((quota) => quota.id === id)?.name || id}”`;
  const cellName = ({ quotaId, cellId }: Feasibility["shortCells"][number]): string =>
    `“${proposal.quotas.find(({ id }) => id === quotaId)?.cells.find(({ id }) => id === cellId)?.name || cellId}”`;
  const tooSmall = quotas.find(({ cells }) => cells.reduce((sum, { size }) => sum + size, 0) < places);
  if (tooSmall) return `The cells of ${quotaName(tooSmall.id)} add up to fewer places than the study has.`;
  if (shortCells.length > 0) return `There are too few people for ${listSome(shortCells, cellName, " and ")}.`;
  if (conflictingQuotas.length > 1)
    return `The quotas ${listSome(conflictingQuotas, quotaName, " and ")} cannot be met together.`;
  return "Widen the audience, or offer fewer places.";
}
