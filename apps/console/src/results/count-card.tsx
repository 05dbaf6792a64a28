import { type ReactNode, use } from "react";
import type { Question } from "../audience/link.ts";
import { everybody } from "../audience/tree.ts";
import { linkTo } from "../shell/address.ts";
import { AccessContext, useRead } from "../shell/api.ts";
import { useCounts } from "../shell/catalogue.ts";
import { Select } from "../ui/fields.tsx";
import { capitalise, counted, formatCount, formatShare } from "../ui/format.ts";
import { Meter } from "../ui/layout.tsx";
import { Loaded, Notice, Warnings } from "../ui/states.tsx";
import { timed } from "./timed.ts";

export function CountCard({
  question,
  onChange,
}: {
  question: Question;
  onChange: (next: Question) => void;
}): ReactNode {
  const { criteria, activeWithinDays } = question;
  const { phrase } = useCounts();
  const answer = useRead(
    ["count", question],
    async (client) => {
      const options = { activeWithinDays, fresh: true };
      const { reply, ms } = await timed("/v1/count", () => client.count(criteria, options));
      return { ...reply, ms, base: (await client.count(everybody, options)).count };
    },
    { keepLast: true },
  );
  return (
    <section className="card padded count-card" aria-label="Count">
      <Loaded read={answer}>
        {({ count, base, ms, engine, warnings, activeWithinDays: window }) => (
          <>
            <div className="row spread">
              <output className={count === null ? "count withheld" : "count"} aria-label="Matching participants">
                <strong>{capitalise(phrase(count))}</strong> {count === 1 ? "participant" : "participants"}
              </output>
              <span className="badge good" title={`The whole round trip, answered by the ${engine} engine`}>
                Live · {formatCount(Math.max(1, Math.round(ms)))} ms
              </span>
            </div>
            <Meter part={count} whole={base} />
            <div className="row window">
              <span className="muted">
                {count !== null && base ? `${formatShare(count, base)} of the ${formatCount(base)}` : "Among those"}{" "}
                active
              </span>
              <ActivityWindow
                days={activeWithinDays === undefined ? window : activeWithinDays}
                onChange={(days) => onChange({ criteria, activeWithinDays: days })}
              />
            </div>
            {count === null && (
              <Notice tone="info">Too few to show without singling someone out. Widen the audience.</Notice>
            )}
            {base === 0 && warnings.length === 0 && <EmptyPanel />}
            <Warnings warnings={warnings.map(inBuilderWords)} />
          </>
        )}
      </Loaded>
    </section>
  );
}

function inBuilderWords(warning: string): string {
  return warning.replace('Send "activeWithinDays": null', "Choose “at any time”");
}

function ActivityWindow({
  days,
  onChange,
}: {
  days: number | null;
  onChange: (days: number | null) => void;
}): ReactNode {
  const spans = [7, 30, 90, 365, days ?? 90].map((span) => [span, `in the last ${counted(span, "day")}`]);
  return (
    <Select
      label="Activity window"
      value={String(days ?? "any")}
      options={{ ...Object.fromEntries(spans), any: "at any time" }}
      onChange={(next) => onChange(next === "any" ? null : Number(next))}
    />
  );
}

function EmptyPanel(): ReactNode {
  const mayImport = use(AccessContext).scope === "admin";
  return (
    <Notice tone="info">
      The panel has no participants yet.
      {mayImport && <a href={linkTo("import")}>Import a survey</a>}
    </Notice>
  );
}
