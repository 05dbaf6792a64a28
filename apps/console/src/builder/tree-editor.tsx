import { type Audience, answered, type FilterSummary } from "@eligo/client";
import { type ReactNode, useState } from "react";
import type { Question } from "../audience/link.ts";
import { append, asGroup, type Path } from "../audience/tree.ts";
import { useFilters } from "../shell/catalogue.ts";
import { counted } from "../ui/format.ts";
import { Icon } from "../ui/icon.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { EditingContext } from "./editing.ts";
import { FilterPicker } from "./filter-picker.tsx";
import { GroupNode } from "./group-node.tsx";

const usualScreeners = [
  "age",
  "current-country-of-residence",
  "sex",
  "handedness",
  "first-language",
  "employment-status",
];
const panelFilters = ["approval-rate", "studies-started", "joined-at"];

export function TreeEditor({
  question,
  onChange,
}: {
  question: Question;
  onChange: (root: Audience) => void;
}): ReactNode {
  const filters = useFilters();
  const [openPath, open] = useState<Path>();
  const root = asGroup(question.criteria);
  const isBlank = root.mode === "all" && root.children.length === 0;

  // A new criterion asks for any answer, so the audience is valid and its count true before anything is ticked.
  function add({ filterId }: FilterSummary): void {
    onChange(append(question.criteria, [], answered(filterId)));
    open([root.children.length]);
  }

  return (
    <EditingContext value={{ question, openPath, open, change: onChange }}>
      <Loaded read={filters}>
        {(catalogue) => (
          <>
            <FilterPicker
              label="Add a criterion"
              placeholder={`Search ${counted(catalogue.size, "filter")} to add a criterion`}
              onPick={add}
            />
            {isBlank ? (
              <Empty icon="funnel" title="Everybody is in, so far">
                <p>Search above for anything that your participants have answered, or start with one of these.</p>
                <div className="row centre">
                  {suggestions(catalogue).map((filter) => (
                    <button key={filter.filterId} type="button" className="chip" onClick={() => add(filter)}>
                      <Icon name="plus" />
                      <span className="clip">{filter.title}</span>
                    </button>
                  ))}
                </div>
              </Empty>
            ) : (
              <GroupNode group={root} path={[]} />
            )}
          </>
        )}
      </Loaded>
    </EditingContext>
  );
}

/** The usual screeners where the panel has them, topped up with its own questions. */
function suggestions(catalogue: ReadonlyMap<string, FilterSummary>): FilterSummary[] {
  const own = [...catalogue.values()].filter(({ builtIn, filterId }) => !builtIn && filterId !== "date-of-birth");
  const find = (ids: string[]): FilterSummary[] => ids.flatMap((id) => catalogue.get(id) ?? []);
  return [...[...new Set([...find(usualScreeners), ...own])].slice(0, 6), ...find(panelFilters)];
}
