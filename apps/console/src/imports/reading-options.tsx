import type { FileReport, ImportOptions } from "@eligo/survey-reader";
import type { ReactNode } from "react";
import { readPastedList } from "../audience/choices.ts";
import { Field, Select, Tick } from "../ui/fields.tsx";
import { withMadeIds } from "./corrections.ts";
import { DraftInput } from "./draft-input.tsx";
import { optionLabels, optionsHeading } from "./plain-words.ts";

interface Props {
  readonly options: ImportOptions;
  readonly detected?: FileReport;
  onChange(options: ImportOptions): void;
}

const detect = { "": "Detect" };
const choices = [
  ["dateOrder", { ...detect, dmy: "Day, month, year", mdy: "Month, day, year", ymd: "Year, month, day" }],
  ["decimalMark", { ...detect, ".": "1.5", ",": "1,5" }],
  ["delimiter", { ...detect, ",": "Comma", ";": "Semicolon", tab: "Tab", "|": "Bar" }],
] as const;
const typed = [
  ["encoding", "text"],
  ["sheet", "text"],
  ["headerLine", "number"],
  ["headerRows", "number"],
] as const;

export function ReadingOptions({ options, detected, onChange }: Props): ReactNode {
  return (
    <details>
      <summary>{optionsHeading}</summary>
      <div className="options">
        <Field label={optionLabels.prefix}>
          <DraftInput
            placeholder="None"
            saved={options.prefix ?? ""}
            onCommit={(prefix) => onChange({ ...options, prefix })}
          />
        </Field>
        {choices.map(([name, values]) => (
          <Field key={name} label={optionLabels[name]}>
            <Select<string>
              value={options[name] ?? ""}
              options={values}
              onChange={(value) => onChange({ ...options, [name]: value || undefined })}
            />
          </Field>
        ))}
        {typed.map(([name, type]) => (
          <Field key={name} label={optionLabels[name]}>
            <DraftInput
              type={type}
              placeholder={String(detected?.[name] ?? "Detect")}
              saved={String(options[name] ?? "")}
              onCommit={(text) => onChange({ ...options, [name]: text && type === "number" ? Number(text) : text })}
            />
          </Field>
        ))}
        <Field label={optionLabels.missing} hint="With commas between. They replace the usual ones.">
          <DraftInput
            placeholder="NA, N/A, NULL"
            saved={options.missing?.join(", ") ?? ""}
            onCommit={(text) => onChange({ ...options, missing: text === undefined ? text : readPastedList(text) })}
          />
        </Field>
      </div>
      <div className="row ticks">
        <Tick
          label={optionLabels.makeIds}
          isTicked={options.makeIds ?? false}
          onChange={(makes) => onChange(withMadeIds(options, makes))}
        />
        <Tick
          label={optionLabels.keepPreviews}
          isTicked={options.keepPreviews ?? false}
          onChange={(keeps) => onChange({ ...options, keepPreviews: keeps || undefined })}
        />
      </div>
    </details>
  );
}
