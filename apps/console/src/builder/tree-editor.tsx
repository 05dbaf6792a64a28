import { type Audience, answered, type FilterSummary, saved } from "@eligo/client";
import { type ReactNode, useState } from "react";
import type { Question } from "../audience/link.ts";
import { append, asGroup, type Path } from "../audience/tree.ts";
import { mostUsed } from "../filters/browse.ts";
import { FilterPicker } from "../filters/filter-picker.tsx";
import { type Catalogue, useCatalogue } from "../shell/catalogue.ts";
import { counted } from "../ui/format.ts";
import { Icon } from "../ui/icon.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { EditingContext } from "./editing.ts";
import { GroupNode } from "./group-node.tsx";

const panelFilters = ["studies-started", "approval-rate", "joined-at"];

export function TreeEditor({
  question,
  onChange,
}: {
  question: Question;
  onChange: (root: Audience) => void;
}): ReactNode {
  const filters = useCatalogue();
  const [openPath, open] = useState<Path>();
  const root = asGroup(question.criteria);
  const isBlank = root.mode === "all" && root.children.length === 0;

  function add(criterion: Audience): void {
    onChange(append(question.criteria, [], criterion));
    open([root.children.length]);
  }

  // A new criterion asks for any answer, so the audience is valid and its count true before anything is ticked.
  const addFilter = ({ filterId }: FilterSummary): void => add(answered(filterId));

  return (
    <EditingContext value={{ question, openPath, open, change: onChange }}>
      <Loaded read={filters}>
        {(catalogue) => (
          <>
            <FilterPicker
              label="Add a criterion"
              placeholder={`Search ${counted(catalogue.all.length, "filter")} to add a criterion`}
              onPick={addFilter}
              onPickSaved={({ id }) => add(saved(id))}
            />
            {isBlank ? (
              <Empty icon="funnel" title="Everybody is in, so far">
                <p>
                  Search above for anything that your participants have answered
                  {suggestions(catalogue).length > 0 && ", or start with one of these"}.
                </p>
                <div className="row centre">
                  {suggestions(catalogue).map((filter) => (
                    <button
                      key={filter.filterId}
                      type="button"
                      className="chip"
                      title={filter.title}
                      onClick={() => addFilter(filter)}
                    >
                      <Icon name="plus" />
                      <span>{catalogue.shortTitles.get(filter.filterId)}</span>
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

function suggestions({ all, filters, grids }: Catalogue): FilterSummary[] {
  const ofPanel = panelFilters.flatMap((id) => filters.get(id) ?? []).filter(({ hasAnswers }) => hasAnswers);
  return [...mostUsed(all, grids).slice(0, 6), ...ofPanel];
}
