import type { ReactNode } from "react";
import { readTimeAgo, type TimeAgo, writeTimeAgo } from "../../audience/dates.ts";
import { Select } from "../../ui/fields.tsx";
import { useDraft } from "../../ui/use-draft.ts";
import { type EditorProps, rangeIn, withRange } from "./editor.ts";
import { Histogram } from "./histogram.tsx";

const presets = {
  "Last 7 days": "7 DAYS",
  "Last 30 days": "30 DAYS",
  "Last 6 months": "6 MONTHS",
  "Last year": "1 YEARS",
};
const kinds = {
  open: "No limit",
  day: "days ago",
  week: "weeks ago",
  month: "months ago",
  year: "years ago",
  date: "A date",
};

export function DateEditor(props: EditorProps): ReactNode {
  const { leaf, onChange } = props;
  const ends = rangeIn<string>(leaf);
  return (
    <>
      <Histogram {...props} />
      <div className="row">
        {Object.entries(presets).map(([label, lower]) => (
          <button
            key={label}
            type="button"
            className="chip"
            aria-pressed={ends.lower === lower && !ends.upper}
            onClick={() => onChange(withRange(leaf, { lower }))}
          >
            {label}
          </button>
        ))}
      </div>
      <div className="pair roomy">
        <DateEnd label="From" end={ends.lower} onChange={(lower) => onChange(withRange(leaf, { ...ends, lower }))} />
        <DateEnd label="Until" end={ends.upper} onChange={(upper) => onChange(withRange(leaf, { ...ends, upper }))} />
      </div>
    </>
  );
}

function DateEnd({
  label,
  end,
  onChange,
}: {
  label: string;
  end?: string | null;
  onChange: (end?: string) => void;
}): ReactNode {
  const written = String(end ?? "");
  const ago = readTimeAgo(written);
  const kind = ago?.unit ?? (written === "" ? "open" : "date");
  const draft = useDraft(ago ? String(ago.amount) : written.trim().slice(0, 10), (text) => {
    if (text !== "") onChange(ago ? writeTimeAgo({ ...ago, amount: Number(text) }) : text);
  });

  function switchTo(next: TimeAgo["unit"] | "open" | "date"): void {
    if (next === "open") onChange(undefined);
    else if (next === "date") onChange(new Date().toISOString().slice(0, 10));
    else onChange(writeTimeAgo({ amount: ago?.amount ?? 1, unit: next }));
  }

  return (
    <fieldset className="field">
      <legend>{label}</legend>
      <div className="joined">
        {kind !== "open" && (
          <input
            aria-label={ago ? `${label}: how many` : `${label}: date`}
            type={ago ? "number" : "date"}
            min={ago && 0}
            value={draft.value}
            onChange={(event) => draft.set(event.target.value)}
            onBlur={draft.leave}
          />
        )}
        <Select label={`${label}: kind`} value={kind} options={kinds} onChange={switchTo} />
      </div>
    </fieldset>
  );
}
