import type { FileReport, ImportOptions } from "@eligo/survey-reader";
import type { ReactNode } from "react";
import { Field, Select } from "../ui/fields.tsx";
import { DraftInput } from "./draft-input.tsx";

interface Props {
  readonly options: ImportOptions;
  readonly detected?: FileReport;
  onChange(options: ImportOptions): void;
}

const detect = { "": "Detect" };
const choices = [
  ["dateOrder", "Dates", { ...detect, dmy: "Day, month, year", mdy: "Month, day, year", ymd: "Year, month, day" }],
  ["decimalMark", "Decimals", { ...detect, ".": "1.5", ",": "1,5" }],
  ["delimiter", "Delimiter", { ...detect, ",": "Comma", ";": "Semicolon", tab: "Tab", "|": "Bar" }],
] as const;
const typed = [
  ["encoding", "Encoding", "text"],
  ["sheet", "Sheet", "text"],
  ["headerLine", "Header starts on line", "number"],
  ["headerRows", "Header rows", "number"],
] as const;

export function ReadingOptions({ options, detected, onChange }: Props): ReactNode {
  return (
    <details>
      <summary>How the file is read</summary>
      <div className="options">
        <Field label="Prefix for filter ids">
          <DraftInput
            placeholder="None"
            saved={options.prefix ?? ""}
            onCommit={(prefix) => onChange({ ...options, prefix })}
          />
        </Field>
        {choices.map(([name, label, values]) => (
          <Field key={name} label={label}>
            <Select<string>
              value={options[name] ?? ""}
              options={values}
              onChange={(value) => onChange({ ...options, [name]: value || undefined })}
            />
          </Field>
        ))}
        {typed.map(([name, label, type]) => (
          <Field key={name} label={label}>
            <DraftInput
              type={type}
              placeholder={String(detected?.[name] ?? "Detect")}
              saved={String(options[name] ?? "")}
              onCommit={(text) => onChange({ ...options, [name]: text && type === "number" ? Number(text) : text })}
            />
          </Field>
        ))}
      </div>
    </details>
  );
}
