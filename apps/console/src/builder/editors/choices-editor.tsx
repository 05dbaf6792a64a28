import { type FilterDetail, type ResponseValue, select } from "@eligo/client";
import { distinctResponses, responseKey } from "@eligo/schema/response";
import { type ReactNode, useMemo, useState } from "react";
import { choicesOf, toggle, without, wouldKeep } from "../../audience/choices.ts";
import type { Question } from "../../audience/link.ts";
import { useRead } from "../../shell/api.ts";
import { useCounts, useNames } from "../../shell/catalogue.ts";
import { SearchBox, Segments } from "../../ui/fields.tsx";
import { counted, includesText, shorten } from "../../ui/format.ts";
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
  inPlace,
  activeWithinDays,
  onChange,
}: EditorProps & { detail: FilterDetail }): ReactNode {
  const { filterId } = detail;
  const names = useNames();
  const { phrase } = useCounts();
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
          {shown.map((value) => (
            <label key={responseKey(value)} className="choice">
              <input type="checkbox" checked={ticked.has(responseKey(value))} onChange={() => tick(value)} />
              <span>{shorten(label(value), 200)}</span>
              <Kept
                derived={counts.data?.kept(value)}
                whole={counts.data?.total ?? null}
                question={{ criteria: inPlace(select(filterId, value)), activeWithinDays }}
              />
            </label>
          ))}
        </div>
      )}
      <ShowMore hidden={found.length - shown.length} onClick={() => setMost(most + 50)} />
      {detail.truncated && (
        <p className="muted fine">There are too many values to list them all. Type or paste any other.</p>
      )}
      {detail.suppressed && detail.other !== 0 && (
        <p className="muted fine">Values that {phrase(null)} people gave are hidden.</p>
      )}
      {found.length === 0 && search.trim() === "" && !detail.truncated && !detail.suppressed && (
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

interface KeptProps {
  /** Worked out from the breakdowns. It is `null` if they lack a figure, and missing until they arrive. */
  readonly derived: number | null | undefined;
  readonly whole: number | null;
  /** The audience with this choice alone ticked. */
  readonly question: Question;
}

/** Always what the count would show: a small figure is withheld, and one that cannot be worked out is asked for. */
function Kept({ derived, whole, question }: KeptProps): ReactNode {
  const { criteria, activeWithinDays } = question;
  const { figure, fewestShown = 1 } = useCounts();
  const asked = useRead(
    ["kept-alone", derived === null && question],
    (client) => client.count(criteria, { activeWithinDays, fresh: true }),
    { enabled: derived === null },
  );
  const known = derived === null ? asked.data?.count : derived;
  const kept = known && known < fewestShown ? null : known;
  return (
    <>
      <Meter part={kept ?? null} whole={whole} />
      <span className="figure">{kept === undefined ? "…" : figure(kept)}</span>
    </>
  );
}
