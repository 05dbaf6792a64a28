import { type ReactNode, useState } from "react";
import { SearchBox, Tick } from "./fields.tsx";
import { counted, includesText } from "./format.ts";

interface Props {
  /** The label of each option, by its key. */
  readonly options: ReadonlyMap<string, string>;
  readonly ticked: readonly string[];
  readonly searchLabel: string;
  onChange(ticked: string[]): void;
}

const mostShown = 200;

export function TickList({ options, ticked, searchLabel, onChange }: Props): ReactNode {
  const [search, setSearch] = useState("");
  const found = [...options].filter(([key, label]) => includesText(`${key}\n${label}`, search));
  const isTicked = new Set(ticked);
  const set = (keys: readonly string[], ticks: boolean): void =>
    onChange(ticks ? [...new Set([...ticked, ...keys])] : ticked.filter((key) => !keys.includes(key)));
  return (
    <>
      {options.size > 5 && <SearchBox label={searchLabel} value={search} onChange={setSearch} />}
      <div className="tick-list">
        {found.length === 0 && <p className="muted">Nothing is called that.</p>}
        {found.slice(0, mostShown).map(([key, label]) => (
          <Tick key={key} label={label} isTicked={isTicked.has(key)} onChange={(ticks) => set([key], ticks)} />
        ))}
        {found.length > mostShown && <p className="muted fine">Search to find the others.</p>}
      </div>
      {search.trim() !== "" && (
        <TickAll
          matches={found.length}
          areTicked={found.every(([key]) => isTicked.has(key))}
          onChange={(ticks) =>
            set(
              found.map(([key]) => key),
              ticks,
            )
          }
        />
      )}
    </>
  );
}

export function TickAll(props: { matches: number; areTicked: boolean; onChange(ticks: boolean): void }): ReactNode {
  const { matches, areTicked, onChange } = props;
  if (matches < 2) return null;
  return (
    <button type="button" className="link" onClick={() => onChange(!areTicked)}>
      {areTicked ? "Untick" : "Tick"} all {counted(matches, "match", "matches")}
    </button>
  );
}
