import { quote } from "@eligo/schema";
import type { ImportReport } from "@eligo/survey-reader";

// What an import did, in words. The command and the console show these as they are.

export type Figures = Pick<
  ImportReport,
  | "participants"
  | "rows"
  | "duplicates"
  | "dropped"
  | "existing"
  | "created"
  | "erased"
  | "deleted"
  | "answers"
  | "dryRun"
>;

export function summarise(figures: Figures): string {
  const { participants, rows, duplicates, dropped, existing, erased, answers, dryRun } = figures;
  const nothing = dryRun ? "nothing would change" : "nothing changed";
  if (duplicates > 0 && duplicates + dropped === rows) return `This file was imported before, so ${nothing}.`;
  if (dropped > 0 && dropped === rows) return `Everyone in this file was erased, so ${nothing}.`;
  const sentences = [
    describeChanges(figures),
    existing > 0 &&
      `${counted(existing)} of the ${counted(participants, "participant")} ${was(existing)} known before.`,
    duplicates > 0 && `${counted(duplicates, "row")} had been stored before.`,
    erased > 0 && `${counted(erased, "erased participant")} ${dryRun ? "would be" : was(erased)} left out.`,
    answers.unchanged > 0 && `${counted(answers.unchanged, "answer")} ${is(answers.unchanged)} the same as before.`,
    answers.outdated > 0 && `${counted(answers.outdated, "answer")} ${is(answers.outdated)} too old to count.`,
  ];
  return sentences.filter(Boolean).join(" ");
}

function describeChanges({ created, answers: { added, replaced }, dryRun }: Figures): string {
  const additions = [created > 0 && counted(created, "participant"), added > 0 && counted(added, "answer")].filter(
    Boolean,
  );
  const changes = [
    additions.length > 0 && `${dryRun ? "add" : "added"} ${additions.join(" and ")}`,
    replaced > 0 && `${dryRun ? "replace" : "replaced"} ${counted(replaced, "answer")}`,
  ].filter(Boolean);
  const deed = changes.join(", and ") || `${dryRun ? "change" : "changed"} no answer`;
  return `The import ${dryRun ? "would " : ""}${deed}.`;
}

const mostFiltersNamed = 5;

/** Why some of the file has no effect, and what to do about it. */
export function outcomeWarnings({ answers, erased, deleted }: Figures, outdatedFilters: ReadonlySet<string>): string[] {
  const filters = [...outdatedFilters].slice(0, mostFiltersNamed).map(quote).join(", ");
  const more = outdatedFilters.size > mostFiltersNamed ? ` and ${outdatedFilters.size - mostFiltersNamed} more` : "";
  const warnings = [
    answers.outdated > 0 &&
      `An answer replaces nothing if it is older than the one that the participant has. That holds for ` +
        `${counted(answers.outdated, "answer")} here, to ${filters}${more}. An earlier import without times counts as ` +
        "answered when it ran. To let this file's answers count, undo that import, or import this file without its times.",
    erased > 0 &&
      `The file has rows of ${counted(erased, "erased participant")}. Such rows are never stored, unless the erasure is lifted.`,
    deleted > 0 &&
      `The file has rows of ${counted(deleted, "deleted participant")}. Such rows are stored, but count in no audience ` +
        "until the participant is restored.",
  ];
  return warnings.filter((warning) => warning !== false);
}

function counted(count: number, noun?: string): string {
  const digits = count.toLocaleString("en");
  return noun ? `${digits} ${noun}${count === 1 ? "" : "s"}` : digits;
}

function is(count: number): string {
  return count === 1 ? "is" : "are";
}

function was(count: number): string {
  return count === 1 ? "was" : "were";
}
