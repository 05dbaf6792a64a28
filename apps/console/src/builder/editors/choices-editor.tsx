import type { FilterDetail, ResponseValue } from "@eligo/client";
import { distinctResponses, responseKey } from "@eligo/schema/response";
import { type ReactNode, useMemo, useState } from "react";
import { choicesOf, toggle, without, wouldKeep } from "../../audience/choices.ts";
import { useRead } from "../../shell/api.ts";
import { useNames } from "../../shell/catalogue.ts";
import { SearchBox, Segments } from "../../ui/fields.tsx";
import { counted, formatCount, includesText, shorten } from "../../ui/format.ts";
import { Meter, ShowMore } from "../../ui/layout.tsx";
import { Loaded } from "../../ui/states.tsx";
import { TickAll } from "../../ui/tick-list.tsx";
import { type EditorProps, selectedIn, withValues } from "./editor.ts";

const firstShown = 8;
const mostTicksShown = 200;

export function ChoicesEditor(props: EditorProps): ReactNode {
  const { filterId } = props.filter;
  const detail = useRead(["filter", filterId], (client) => client.getFilter(filterId));
  return <Loaded read={detail}>{(data) => <Choices {...props} detail={data} />}</Loaded>;
}

function Choices({
  leaf,
  detail,
  around,
  activeWithinDays,
  onChange,
}: EditorProps & { detail: FilterDetail }): ReactNode {
  const { filterId } = detail;
  const names = useNames();
  const [search, setSearch] = useState("");
  const [most, setMost] = useState(firstShown);
  const counts = useRead(
    ["kept", { filterId, around, activeWithinDays }],
    async (client) => {
      const [widest, regardless] = await Promise.all([
        client.breakdown(around.widest, filterId, { activeWithinDays }),
        around.regardless && client.breakdown(around.regardless, filterId, { activeWithinDays }),
      ]);
      return { total: widest.total, kept: wouldKeep(widest, regardless, around.excludes) };
    },
    { keepLast: true },
  );

  const selected = selectedIn(leaf);
  const ticked = new Set(selected.map(responseKey));
  const known = useMemo(() => choicesOf(detail), [detail]);
  const label = (value: ResponseValue): string => names.value(filterId, value);
  const found = distinctResponses([...known, ...selected]).filter((value) =>
    includesText(`${label(value)}\n${value}`, search),
  );
  const isShort = selected.length <= mostTicksShown;
  const shown = found.filter((value, index) => index < most || (isShort && ticked.has(responseKey(value))));
  const tick = (value: ResponseValue): void => onChange(withValues(leaf, toggle(selected, value)));

  return (
    <>
      {(known.length > firstShown || known.length === 0 || detail.truncated) && (
        <SearchBox
          label={known.length > 0 ? `Search ${counted(known.length, "value")}` : "Type a value"}
          value={search}
          onChange={setSearch}
        />
      )}
      {search.trim() !== "" && (
        <TickAll
          matches={found.length}
          areTicked={found.every((value) => ticked.has(responseKey(value)))}
          onChange={(ticks) =>
            onChange(withValues(leaf, ticks ? distinctResponses([...selected, ...found]) : without(selected, found)))
          }
        />
      )}
      {shown.length > 0 && (
        <div className="choices" aria-busy={counts.isPlaceholderData}>
          <p className="muted fine caption">By itself, would keep</p>
          {shown.map((value) => {
            const kept = counts.data?.kept(value);
            return (
              <label key={responseKey(value)} className="choice">
                <input type="checkbox" checked={ticked.has(responseKey(value))} onChange={() => tick(value)} />
                <span>{shorten(label(value), 200)}</span>
                <Meter part={kept ?? null} whole={counts.data?.total ?? null} />
                <span className="figure">{typeof kept === "number" ? formatCount(kept) : "–"}</span>
              </label>
            );
          })}
        </div>
      )}
      <ShowMore hidden={found.length - shown.length} onClick={() => setMost(most + 50)} />
      {detail.truncated && (
        <p className="muted fine">There are too many values to list them all. Type or paste any other.</p>
      )}
      {found.length === 0 && search.trim() === "" && !detail.truncated && (
        <p className="muted">There are no values to show yet.</p>
      )}
      {search.trim() !== "" && (found.length === 0 || detail.truncated) && (
        <button type="button" className="link" onClick={() => tick(search.trim())}>
          Use “{search.trim()}”
        </button>
      )}
      {"selectedValues" in leaf && (leaf.match === "all" || (detail.multiple && selected.length > 1)) && (
        <Segments
          label="How many of the ticked values"
          value={leaf.match ?? "any"}
          options={{ any: "Has any of them", all: "Has all of them" }}
          onChange={(match) => onChange({ ...leaf, match })}
        />
      )}
    </>
  );
}
