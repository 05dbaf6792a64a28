import { type Audience, answered, type FilterSummary } from "@eligo/client";
import { isList } from "@eligo/schema/filters";
import { type ReactNode, useEffect, useRef, useState } from "react";
import { type Leaf, negateIf, type Path, surroundings, update } from "../audience/tree.ts";
import { condition } from "../audience/words.ts";
import { useCatalogue, useNames } from "../shell/catalogue.ts";
import { Select } from "../ui/fields.tsx";
import { Icon } from "../ui/icon.tsx";
import { Notice } from "../ui/states.tsx";
import { useEditing } from "./editing.ts";
import { ChoicesEditor } from "./editors/choices-editor.tsx";
import { DateEditor } from "./editors/date-editor.tsx";
import { ListEditor } from "./editors/list-editor.tsx";
import { NumberEditor } from "./editors/number-editor.tsx";
import { TextEditor } from "./editors/text-editor.tsx";
import { FullQuestion } from "./full-question.tsx";
import { IncludeSwitch } from "./include-switch.tsx";
import { RemoveButton } from "./remove-button.tsx";

const editors = {
  choices: { title: "Tick choices", Editor: ChoicesEditor },
  list: { title: "Paste a list", Editor: ListEditor },
  text: { title: "Search the text", Editor: TextEditor },
  number: { title: "Number range", Editor: NumberEditor },
  date: { title: "Date range", Editor: DateEditor },
};

type Method = keyof typeof editors;

interface Props {
  readonly leaf: Leaf;
  readonly isNegated: boolean;
  readonly path: Path;
}

export function LeafNode({ leaf, isNegated, path }: Props): ReactNode {
  const { openPath, open } = useEditing();
  const names = useNames();
  const filter = useCatalogue().data?.filters.get(leaf.filterId);
  const isOpen = openPath?.join() === path.join();
  const title = names.filter(leaf.filterId);
  const summary = useRef<HTMLButtonElement>(null);
  // The picker that added it may be gone, and would take the keyboard's place with it.
  useEffect(() => void (isOpen && summary.current?.focus()), [isOpen]);

  return (
    <fieldset className={isNegated ? "leaf negated" : "leaf"} aria-label={title}>
      <div className="leaf-head">
        <button
          ref={summary}
          type="button"
          className="summary grow"
          aria-expanded={isOpen}
          onClick={() => open(isOpen ? undefined : path)}
        >
          <Icon name="chevron" />
          <span>
            <strong>{title}</strong> <span className="condition">{condition(leaf, isNegated, names)}</span>
          </span>
        </button>
        <RemoveButton path={path} label={`Remove ${title}`} />
      </div>
      {isOpen && (
        <div className="leaf-body stack">
          {filter ? (
            <LeafEditor leaf={leaf} isNegated={isNegated} path={path} filter={filter} />
          ) : (
            <Notice tone="warn">This filter is not in the catalogue. Remove the criterion to count the rest.</Notice>
          )}
        </div>
      )}
    </fieldset>
  );
}

function LeafEditor({ leaf, isNegated, path, filter }: Props & { filter: FilterSummary }): ReactNode {
  const { question, change } = useEditing();
  const offered = methodsFor(filter);
  const possible = methodsThatShow(leaf, offered);
  const [chosen, setChosen] = useState(possible[0] as Method);
  const method = possible.includes(chosen) ? chosen : (possible[0] as Method);
  const { Editor } = editors[method];
  const options = Object.fromEntries([...offered, method].map((name) => [name, editors[name].title]));

  const inPlace = (next: Audience): Audience => update(question.criteria, path, () => negateIf(isNegated, next));
  const replace = (next: Audience | undefined): void => change(inPlace(next ?? answered(leaf.filterId)));

  function switchTo(next: Method): void {
    setChosen(next);
    if (!possible.includes(next)) replace(undefined);
  }

  return (
    <>
      <FullQuestion filter={filter} />
      <div className="row spread">
        <IncludeSwitch criterion={leaf} isNegated={isNegated} path={path} />
        {offered.length > 1 && (
          <Select<Method> label="How to choose" value={method} options={options} onChange={switchTo} />
        )}
      </div>
      <Editor
        leaf={leaf}
        filter={filter}
        around={surroundings(question.criteria, path)}
        inPlace={inPlace}
        activeWithinDays={question.activeWithinDays}
        onChange={replace}
      />
      {isNegated && (
        <p className="muted fine">Participants who gave no answer do not match, so they are not excluded.</p>
      )}
    </>
  );
}

/** The first is the usual one. */
function methodsFor({ filterId, dataType, builtIn }: FilterSummary): Method[] {
  if (filterId === "participant-id") return ["list"];
  if (isList(filterId)) return ["choices", "list"];
  if (dataType === "string") return ["choices", "text", "list"];
  return builtIn ? [dataType] : [dataType, "choices"];
}

function methodsThatShow(leaf: Leaf, offered: Method[]): Method[] {
  if ("selectedValues" in leaf) {
    if (offered[0] === "list") return ["list"];
    return leaf.selectedValues.length > 200 ? ["list", "choices"] : ["choices", "list"];
  }
  if (leaf.type === "TEXT") return ["text"];
  if (!("selectedRange" in leaf)) return offered;
  const { lower, upper } = leaf.selectedRange;
  return [leaf.type === "DATE_RANGE" || typeof (lower ?? upper) === "string" ? "date" : "number"];
}
