import type { ColumnOverride, ColumnReport, ImportReport } from "@eligo/survey-reader";
import { type ReactNode, useState } from "react";
import { type GridRow, gridRows } from "../filters/titles.ts";
import { Select } from "../ui/fields.tsx";
import { formatShare, shorten } from "../ui/format.ts";
import { DraftInput } from "./draft-input.tsx";
import { roleLabels, typeLabels } from "./plain-words.ts";

const headings = ["Column", "Use as", "Filter id", "Type", "Filled"];

export function ColumnTable(props: {
  report: ImportReport;
  onCorrect: (index: number, change: ColumnOverride) => void;
}): ReactNode {
  const { report, onCorrect } = props;
  const grids = gridRows(
    report.columns.flatMap(({ filterId, title, option }) => (filterId && title && !option ? { filterId, title } : [])),
  );
  return (
    <table className="plan" aria-label="Columns">
      <thead>
        <tr>
          {headings.map((heading) => (
            <th key={heading} scope="col">
              {heading}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {report.columns.map((column, index) => (
          <ColumnRow
            // biome-ignore lint/suspicious/noArrayIndexKey: headers can repeat, and columns never move
            key={index}
            column={column}
            grid={grids.get(column.filterId ?? "")}
            rows={report.rows}
            onCorrect={(change) => onCorrect(index, change)}
          />
        ))}
      </tbody>
    </table>
  );
}

function ColumnRow({
  column,
  grid,
  rows,
  onCorrect,
}: {
  column: ColumnReport;
  grid?: GridRow;
  rows: number;
  onCorrect: (change: ColumnOverride) => void;
}): ReactNode {
  const { header, role, filterId = "", dataType = "string", title, examples, reason } = column;
  const question = title ?? header;
  // A header such as Q4 says nothing, but is how the file and the warnings name the column.
  const isCoded = header !== question && !header.includes(" ") && header !== column.option;
  const isAnswer = role === "answer";
  // Answers often hold commas, so commas cannot part them.
  const contents = reason ? `Skipped, because ${reason}.` : examples.map((text) => shorten(text, 80)).join(" · ");
  return (
    <tr>
      <th scope="row">
        {column.option ?? grid?.row ?? question}{" "}
        {column.option !== undefined && <span className="badge">Tick box</span>}{" "}
        {isCoded && <span className="badge">{header}</span>}
        {grid && <p className="muted fine">{grid.question}</p>}
        <p className="muted fine">{column.option === undefined ? contents : question}</p>
        {isAnswer && column.option === undefined && mayBeList(column) && (
          <Splitting column={column} onCorrect={onCorrect} />
        )}
      </th>
      <td data-label="Use as">
        <Select
          label={`Use of ${header}`}
          value={role}
          options={roleLabels}
          onChange={(next) => onCorrect({ role: next })}
        />
      </td>
      <td data-label="Filter id">
        {isAnswer && (
          <DraftInput
            aria-label={`Filter id of ${header}`}
            saved={filterId}
            onCommit={(next) => onCorrect({ filterId: next })}
          />
        )}
      </td>
      <td data-label="Type">
        {isAnswer && (
          <Select
            label={`Type of ${header}`}
            value={column.option === undefined ? dataType : "tickBox"}
            options={typeLabels}
            onChange={(next) => onCorrect(typeChange(column, next))}
          />
        )}
      </td>
      <td className="figure muted">{role !== "skipped" && formatShare(column.answered, rows)}</td>
    </tr>
  );
}

function typeChange({ option }: ColumnReport, type: keyof typeof typeLabels): ColumnOverride {
  if (type === "tickBox") return { tickBox: true, dataType: undefined };
  return { dataType: type, ...(option !== undefined && { tickBox: false }) };
}

function Splitting({
  column: { header, split },
  onCorrect,
}: {
  column: ColumnReport;
  onCorrect: (change: ColumnOverride) => void;
}): ReactNode {
  const [isAsked, setAsked] = useState(false);
  if (isAsked) {
    return (
      <DraftInput
        className="separator"
        aria-label={`What separates the answers in ${header}`}
        placeholder="What separates them, such as ;"
        saved={split ?? ""}
        onCommit={(text) => onCorrect({ split: text ?? false })}
      />
    );
  }
  return (
    <button
      type="button"
      className="link fine"
      onClick={() => (split === undefined ? setAsked(true) : onCorrect({ split: false }))}
    >
      {split === undefined ? "Split into several answers" : `Split at “${split}”. Keep cells whole instead`}
    </button>
  );
}

function mayBeList({ split, examples, warnings = [] }: ColumnReport): boolean {
  return (
    split !== undefined ||
    warnings.some((warning) => warning.includes("split")) ||
    examples.some((text) => /[;|]|,(?!\d{3})/.test(text))
  );
}
