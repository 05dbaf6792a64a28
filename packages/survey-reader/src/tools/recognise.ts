import type { Layout } from "../header/layout.ts";
import type { Row, Table } from "../tables/table.ts";
import { googleForms } from "./google-forms.ts";
import { koboOrOdk } from "./kobo.ts";
import { limeSurvey } from "./limesurvey.ts";
import { microsoftForms } from "./microsoft-forms.ts";
import { mechanicalTurk } from "./mturk.ts";
import { prolific } from "./prolific.ts";
import { qualtrics } from "./qualtrics.ts";
import { redcap } from "./redcap.ts";
import { soSciSurvey } from "./sosci.ts";
import { surveyMonkey } from "./surveymonkey.ts";
import type { FileStart, Tool } from "./tool.ts";

/** Each answers only for a file that it is certain of. The surer signs come first. */
const recognisers: readonly ((start: FileStart) => Tool | undefined)[] = [
  qualtrics,
  mechanicalTurk,
  prolific,
  limeSurvey,
  soSciSurvey,
  microsoftForms,
  surveyMonkey,
  koboOrOdk,
  redcap,
  googleForms,
];

export function recogniseTool(table: Table, layout: Layout, sample: readonly Row[]): Tool | undefined {
  if (table.origin !== "survey") return undefined;
  const start: FileStart = {
    names: layout.header[0]?.cells.map(String) ?? [],
    header: layout.header,
    firstRow: sample.find(({ line }) => line > layout.lastHeaderLine),
  };
  return recognisers.map((recognise) => recognise(start)).find((tool) => tool !== undefined);
}
