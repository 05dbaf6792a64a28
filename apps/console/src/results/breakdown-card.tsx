import type { FilterSummary, Group } from "@eligo/client";
import { type ReactNode, useState } from "react";
import type { Question } from "../audience/link.ts";
import { type Band, bandName } from "../filters/bands.ts";
import { screeners } from "../filters/browse.ts";
import { FilterPicker } from "../filters/filter-picker.tsx";
import { type Groups, readGroups } from "../filters/groups.ts";
import { useRead } from "../shell/api.ts";
import { useCatalogue, useCounts, useNames } from "../shell/catalogue.ts";
import { capitalise, formatCount, formatShare, shorten } from "../ui/format.ts";
import { Card, Meter, ShowMore } from "../ui/layout.tsx";
import { Loaded } from "../ui/states.tsx";

const mostBands = 16;
const firstValues = 12;
const firstOfScale = 30;
const longestInHeading = 28;

export function BreakdownCard(props: { question: Question; by?: string; onChange: (by: string) => void }): ReactNode {
  const { question, by = "", onChange } = props;
  const names = useNames();
  const catalogue = useCatalogue().data;
  const filter = catalogue && (catalogue.filters.get(by) ?? screeners(catalogue.all, catalogue.grids)[0]);
  const breakdown = useRead(
    ["breakdown", question, filter?.filterId],
    (client) => readGroups(client, question, filter as FilterSummary, mostBands),
    { keepLast: true, enabled: filter !== undefined },
  );
  const picker = (
    <FilterPicker label="Break down by" placeholder="Another filter" onPick={({ filterId }) => onChange(filterId)} />
  );
  return (
    <Card
      title={filter && fitsHeading(filter) ? `Breakdown by ${names.filter(filter.filterId)}` : "Breakdown"}
      aside={picker}
    >
      {catalogue && !filter ? (
        <p className="muted">No question has answers yet.</p>
      ) : (
        <Loaded read={breakdown} quietly>
          {(data) => <GroupTable key={data.filter.filterId} breakdown={data} />}
        </Loaded>
      )}
    </Card>
  );
}

/** A longer question is written out above the figures. */
function fitsHeading({ title }: FilterSummary): boolean {
  return title.length <= longestInHeading && !title.endsWith("?");
}

function GroupTable({ breakdown }: { breakdown: Groups }): ReactNode {
  const { filter, groups, isScale, total, unanswered, other, truncated, suppressed } = breakdown;
  const names = useNames();
  const { figure, phrase } = useCounts();
  const [more, setMore] = useState(0);
  if (total === 0) return <p className="muted">Nobody matches, so there is nothing to break down.</p>;

  const shown = groups.slice(0, (isScale ? firstOfScale : firstValues) + more);
  const largest = Math.max(...groups.map(({ count }) => count ?? 0));
  const label = (group: Group): string =>
    "from" in group ? bandName(filter.filterId, group as Band) : names.value(filter.filterId, group.value);
  const share = (count: number | null): string => (count === null || total === null ? "" : formatShare(count, total));
  const some = (count: number | null): string => `${capitalise(phrase(count))}${share(count) && ` (${share(count)})`}`;
  const notes = [
    truncated && `These are the ${formatCount(groups.length)} commonest values.`,
    other !== 0 && `${some(other)} gave another answer.`,
    unanswered !== 0 && `${some(unanswered)} gave no answer.`,
    suppressed && other !== 0 && `Groups of ${phrase(null)} are hidden.`,
    filter.multiple && groups.length > 1 && "One person can be in several groups.",
    groups.length === 0 && "Try another filter.",
  ].filter(Boolean);
  return (
    <>
      {!fitsHeading(filter) && <h3>{shorten(filter.title, 400)}</h3>}
      {shown.length > 0 && (
        <table className="bars" aria-label={filter.title}>
          <tbody>
            {shown.map((group) => (
              <tr key={String(group.value)}>
                <th scope="row">{shorten(label(group), 200)}</th>
                <td className="bar">
                  <Meter part={group.count} whole={largest} />
                </td>
                <td className="figure">{figure(group.count)}</td>
                <td className="figure muted">{share(group.count)}</td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
      <ShowMore hidden={groups.length - shown.length} onClick={() => setMore(more + 50)} />
      {notes.length > 0 && <p className="muted fine">{notes.join(" ")}</p>}
    </>
  );
}
