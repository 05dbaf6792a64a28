import { type Audience, answered, type FilterSummary } from "@eligo/client";
import { type ReactNode, useState } from "react";
import type { Question } from "../audience/link.ts";
import { append, asGroup, isBlank, type Path } from "../audience/tree.ts";
import { mostUsed } from "../filters/browse.ts";
import { CriterionPicker } from "../filters/criterion-picker.tsx";
import { type Catalogue, useCatalogue } from "../shell/catalogue.ts";
import { counted } from "../ui/format.ts";
import { Icon } from "../ui/icon.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { AddButtons } from "./add-buttons.tsx";
import { EditingContext } from "./editing.ts";
import { GroupNode } from "./group-node.tsx";

const panelFilters = ["studies-started", "approval-rate", "joined-at"];

export function TreeEditor({
  question,
  onChange,
  onClear,
}: {
  question: Question;
  onChange: (root: Audience) => void;
  onClear: () => void;
}): ReactNode {
  const filters = useCatalogue();
  const [openPath, open] = useState<Path>();
  const root = asGroup(question.criteria);

  function add(criterion: Audience): void {
    onChange(append(question.criteria, [], criterion));
    open([root.children.length]);
  }

  return (
    <EditingContext value={{ question, openPath, open, change: onChange, clear: onClear }}>
      <Loaded read={filters}>
        {(catalogue) => (
          <>
            <CriterionPicker
              label="Add a criterion"
              placeholder={`Search ${counted(catalogue.all.length, "filter")} to add a criterion`}
              onPick={add}
            />
            {isBlank(question.criteria) ? (
              <>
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
                        onClick={() => add(answered(filter.filterId))}
                      >
                        <Icon name="plus" />
                        <span>{catalogue.shortTitles.get(filter.filterId)}</span>
                      </button>
                    ))}
                  </div>
                </Empty>
                <AddButtons path={[]} size={0} />
              </>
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
