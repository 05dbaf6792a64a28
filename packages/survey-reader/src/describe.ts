import { distinct } from "@eligo/schema";
import type { Column } from "./columns/column.ts";
import { withoutMarkup } from "./header/markup.ts";
import type { Plan, Question, Source } from "./plan/plan.ts";
import type { ColumnReport } from "./report.ts";

const maxExamples = 3;
const maxExampleLength = 60;

export function describeColumns(
  columns: readonly Column[],
  plan: Plan,
  filterIds: ReadonlyMap<Question, string>,
  warnings: ReadonlyMap<number, string[]>,
): ColumnReport[] {
  const answers = new Map(
    plan.questions.flatMap((question) =>
      question.sources.map((source) => [source.column, { question, source }] as const),
    ),
  );
  const describe = (column: Column): ColumnReport => {
    const { header, profile } = column;
    const answer = answers.get(column);
    if (answer) {
      const { dataType, multiple } = answer.question;
      return {
        header,
        role: "answer",
        filterId: filterIds.get(answer.question),
        dataType,
        title: shownTitle(answer.question),
        multiple,
        ...describeSource(answer.source),
      };
    }
    if (column === plan.activeAt?.column) return { header, role: "activeAt", ...describeSource(plan.activeAt) };
    if (column === plan.idColumn)
      return { header, role: "id", answered: profile.count, examples: examplesOf([...profile.values.keys()]) };
    return { header, role: "skipped", reason: plan.skipped.get(column), answered: profile.filled, examples: [] };
  };
  return columns.map((column) => ({ ...describe(column), warnings: warnings.get(column.index) }));
}

export function shownTitle({ title }: Question): string | undefined {
  return withoutMarkup(title ?? "") || undefined;
}

function describeSource({ column: { profile }, reading }: Source): Pick<ColumnReport, "answered" | "examples"> {
  const cells = [...profile.values, ...profile.markers].map(([value, count]) => ({
    responses: reading.read(value),
    count,
  }));
  const blanks = cells.reduce((sum, { responses, count }) => sum + (responses.length === 0 ? count : 0), 0);
  return {
    ...reading.details,
    answered: Math.max(profile.filled - blanks, 0),
    examples: examplesOf(cells.flatMap(({ responses }) => responses)),
  };
}

function examplesOf(values: readonly unknown[]): string[] {
  return distinct(values.map(String))
    .slice(0, maxExamples)
    .map((text) => (text.length > maxExampleLength ? `${text.slice(0, maxExampleLength).toWellFormed()}…` : text));
}
