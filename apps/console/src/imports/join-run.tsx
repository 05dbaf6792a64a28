import type { ColumnReport, UnjoinedBoxes } from "@eligo/survey-reader";
import { type FormEvent, type ReactNode, useState } from "react";
import { Field, Select } from "../ui/fields.tsx";
import { counted, shorten } from "../ui/format.ts";

/** Joins any run of columns as the tick boxes of one question, where the service did not see that they are. */
export function JoinRun(props: { columns: readonly ColumnReport[]; onJoin(boxes: UnjoinedBoxes): void }): ReactNode {
  const { columns, onJoin } = props;
  const [ends, setEnds] = useState(["", ""]);
  const [filterId, setFilterId] = useState("");
  const answers = columns.flatMap((column, index) =>
    column.role === "answer" ? { ...column, position: index + 1 } : [],
  );
  const choices = {
    "": "Choose a column",
    ...Object.fromEntries(
      answers.map(({ position, header }) => [`#${position}`, `${position}. ${shorten(header, 80)}`]),
    ),
  };
  const [first = 0, last = 0] = ends.map((end) => Number(end.slice(1))).sort((a, b) => a - b);
  // An id, or a column that is skipped, stays as it is even inside the run.
  const run = first > 0 ? answers.map(({ position }) => position).filter((one) => one >= first && one <= last) : [];

  function join(event: FormEvent): void {
    event.preventDefault();
    onJoin({ columns: run, filterId: filterId.trim() });
    setEnds(["", ""]);
    setFilterId("");
  }

  return (
    <details>
      <summary>Join columns as tick boxes</summary>
      <form className="stack" onSubmit={join}>
        <div className="options">
          {["First column", "Last column"].map((label, index) => (
            <Field key={label} label={label}>
              <Select<string>
                value={ends[index] ?? ""}
                options={choices}
                onChange={(end) => setEnds(ends.with(index, end))}
              />
            </Field>
          ))}
          <Field label="Filter id for them all">
            <input spellCheck={false} value={filterId} onChange={({ target }) => setFilterId(target.value)} />
          </Field>
        </div>
        <div className="row">
          <button type="submit" disabled={run.length < 2 || filterId.trim() === ""}>
            Join {run.length < 2 ? "columns" : counted(run.length, "column")}
          </button>
          <span className="muted fine">Each column becomes one option. Yes, 1 or any other mark ticks it.</span>
        </div>
      </form>
    </details>
  );
}
