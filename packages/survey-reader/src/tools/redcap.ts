import type { Column } from "../columns/column.ts";
import { idRank } from "../id-names.ts";
import { type FileStart, hasColumns, type Tool } from "./tool.ts";

// REDCap puts the record's id first, under whatever name the project gave it. It writes a row for each event of a
// record and for each repeat of a form. A checkbox has a column for each option: `pets___2`, or `Pets (choice=Dog)` in
// an export with labels.

export function redcap(start: FileStart): Tool | undefined {
  const { names } = start;
  const hasSeveralRows =
    hasColumns(start, "redcap_event_name") ||
    hasColumns(start, "redcap_repeat_instance") ||
    hasColumns(start, "Repeat Instrument", "Repeat Instance") ||
    (names[1] === "Event Name" && names.some((name) => /^Complete\?$|\(choice=|^Record ID$|^Study ID$/.test(name)));
  const hasOwnNames = names.some((name) => /^redcap_|^[a-z]\w*___\w+$|\(choice=.+\)$|^Complete\?$/.test(name));
  if (!hasSeveralRows) return hasOwnNames ? { name: "REDCap" } : undefined;
  return {
    name: "REDCap",
    whyIdsRepeat: "REDCap writes a row for each event and each repeated form.",
    idColumn: recordIdColumn,
  };
}

/** The column that joins the rows of a record, unless another names the participant on every row just as well. */
function recordIdColumn(columns: readonly Column[], rows: number): Column | undefined {
  const onEveryRow = columns.filter(({ header, profile }) => profile.count === rows && !/redcap/i.test(header));
  const record =
    onEveryRow.find(({ index }) => index === 0 && /redcap|event|repeat/i.test(columns[1]?.header ?? "")) ??
    onEveryRow.find(({ header }) => /(?:^|[\s_])id$/i.test(header));
  if (!record || ![...record.profile.values.values()].some((count) => count > 1)) return undefined;
  const isAsGood = ({ header, profile }: Column): boolean =>
    idRank(header) !== undefined && profile.values.size === record.profile.values.size;
  return onEveryRow.some(isAsGood) ? undefined : record;
}
