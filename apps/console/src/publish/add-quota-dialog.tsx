import { type Audience, type FilterSummary, select } from "@eligo/client";
import { responseKey } from "@eligo/schema/response";
import { type ReactNode, useState } from "react";
import type { Names } from "../audience/words.ts";
import { bandCriteria, bandName, bandsAt, readEdges } from "../filters/bands.ts";
import { FilterPicker } from "../filters/filter-picker.tsx";
import { type Groups, readGroups } from "../filters/groups.ts";
import { useAction } from "../shell/api.ts";
import { useCounts, useNames } from "../shell/catalogue.ts";
import { Dialog } from "../ui/dialog.tsx";
import { Field } from "../ui/fields.tsx";
import { counted, listSome } from "../ui/format.ts";
import { Icon } from "../ui/icon.tsx";
import { Failure, Loading, Notice } from "../ui/states.tsx";
import { TickList } from "../ui/tick-list.tsx";
import { countCells, crossed, type Division, mostCells, type QuotaDraft } from "./quota-draft.ts";

/** A filter that was picked, with the values that are ticked or the edges that were typed. */
interface Picked {
  readonly found: Groups;
  readonly ticked: readonly string[];
  /** Given if it is divided into bands. */
  readonly edges?: string;
}

interface Props {
  readonly pool: Audience;
  readonly others: readonly QuotaDraft[];
  onAdd(quota: QuotaDraft): void;
  onClose(): void;
}

const firstBands = 6;
const firstTicked = 12;

export function AddQuotaDialog({ pool, others, onAdd, onClose }: Props): ReactNode {
  const names = useNames();
  const [picked, setPicked] = useState<readonly Picked[]>([]);
  const read = useAction((client, filter: FilterSummary) =>
    readGroups(client, { criteria: pool, activeWithinDays: null }, filter, firstBands),
  );
  const divisions = picked.map((one) => divisionOf(one, names));
  const cells = picked.length === 0 ? 0 : countCells(divisions);
  const room = mostCells - others.reduce((sum, quota) => sum + quota.cells.length, 0);

  function pick(filter: FilterSummary): void {
    if (picked.some(({ found }) => found.filter.filterId === filter.filterId)) return;
    read.mutate(filter, { onSuccess: (found) => setPicked((earlier) => [...earlier, firstChoice(found)]) });
  }

  return (
    <Dialog
      title="Add a quota"
      confirm={cells === 0 ? "Add" : `Add ${counted(cells, "cell")}`}
      isDisabled={cells === 0 || cells > room || read.isPending}
      onSubmit={() =>
        onAdd(
          crossed(
            divisions,
            others.map(({ id }) => id),
          ),
        )
      }
      onClose={onClose}
    >
      <p className="muted">
        Each value that you tick becomes a cell with places of its own. Whoever fits no cell cannot take the study.
      </p>
      {picked.map((one, index) => (
        <DivisionFields
          key={one.found.filter.filterId}
          picked={one}
          onChange={(next) => setPicked(picked.with(index, next))}
          onRemove={() => setPicked(picked.toSpliced(index, 1))}
        />
      ))}
      {read.isPending && <Loading />}
      {read.error && <Failure error={read.error} />}
      <FilterPicker
        label={picked.length === 0 ? "Choose a filter to balance by" : "Cross it with another filter"}
        onPick={pick}
      />
      {cells > room && (
        <Notice tone="warn">
          That makes {counted(cells, "cell")}, and this study has room for {room} more. Tick fewer values, or cross
          fewer filters.
        </Notice>
      )}
    </Dialog>
  );
}

function DivisionFields(props: { picked: Picked; onChange(next: Picked): void; onRemove(): void }): ReactNode {
  const { picked, onChange, onRemove } = props;
  const { filter, groups, suppressed } = picked.found;
  const names = useNames();
  const { figure, phrase } = useCounts();
  const { title, parts } = divisionOf(picked, names);
  const example = filter.dataType === "date" ? "2024-01-01, 2025-01-01" : "30, 45, 60";
  const labels = groups.map(
    ({ value, count }) => [responseKey(value), `${names.value(filter.filterId, value)} (${figure(count)})`] as const,
  );
  return (
    <fieldset className="field" aria-label={title}>
      <div className="row">
        <h3 className="grow">{title}</h3>
        <button type="button" className="quiet small" aria-label={`Remove ${title}`} onClick={onRemove}>
          <Icon name="cross" />
        </button>
      </div>
      {picked.edges !== undefined && (
        <Field
          label="Start a new band at"
          hint={parts.length > 0 ? listSome(parts, ({ name }) => name, ", ", 12) : `Write them like this: ${example}`}
        >
          <input value={picked.edges} onChange={({ target }) => onChange({ ...picked, edges: target.value })} />
        </Field>
      )}
      {picked.edges === undefined && groups.length > 0 && (
        <TickList
          options={new Map(labels)}
          ticked={picked.ticked}
          searchLabel={`Search ${counted(groups.length, "value")}`}
          onChange={(ticked) => onChange({ ...picked, ticked })}
        />
      )}
      {picked.edges === undefined && (suppressed || groups.length === 0) && (
        <p className="muted fine">
          {suppressed
            ? `Values that ${phrase(null)} of the audience gave are hidden.`
            : "Nobody in the audience has answered this."}
        </p>
      )}
    </fieldset>
  );
}

function firstChoice(found: Groups): Picked {
  const { filter, groups } = found;
  const isBanded = filter.dataType !== "string" && groups.every((group) => "from" in group);
  if (isBanded)
    return {
      found,
      ticked: [],
      edges: groups
        .slice(1)
        .map(({ from }) => from)
        .join(", "),
    };
  return { found, ticked: groups.slice(0, firstTicked).map(({ value }) => responseKey(value)) };
}

function divisionOf({ found: { filter, groups }, ticked, edges }: Picked, names: Names): Division {
  const { filterId, dataType } = filter;
  const title = names.filter(filterId);
  if (edges === undefined) {
    const values = groups.map(({ value }) => value).filter((value) => ticked.includes(responseKey(value)));
    return {
      title,
      parts: values.map((value) => ({ name: names.value(filterId, value), criteria: select(filterId, value) })),
    };
  }
  const read = readEdges(edges, dataType === "date" ? "date" : "number");
  const bands = read ? bandsAt(read) : [];
  return {
    title,
    parts: bands.map((band) => ({ name: bandName(filterId, band), criteria: bandCriteria(filterId, band) })),
  };
}
