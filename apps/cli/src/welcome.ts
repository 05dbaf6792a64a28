import { Work } from "@eligo/background";
import { type Audience, and, type Count, range, select } from "@eligo/client";
import type { Database } from "@eligo/database";
import type { Panel } from "./locate-database.ts";
import type { Started } from "./start.ts";

interface Example {
  readonly words: string;
  readonly criteria: Audience;
}

const demoExample: Example = {
  words: "left-handed and aged 26 to 35",
  criteria: and(select("handedness", "Left"), range("age", { lower: 26, upper: 35 })),
};

/** What a newcomer sees: a real count, the address, and a line to try. */
export async function welcome({ server, stores, research }: Started, panel: Panel): Promise<string> {
  if (!research) return `Eligo is taking events at ${server.url}`;
  const { words, criteria } = panel === "demo" ? demoExample : await exampleFrom(stores.database);
  await server.sync();
  const { count, activeWithinDays } = (await research.job("count", { criteria, fresh: true }, new Work(""))) as Count;
  const window = activeWithinDays === null ? "" : `, active in the last ${activeWithinDays} days`;
  const body = JSON.stringify({ criteria }).replaceAll("'", "'\\''");
  return `
Eligo is serving ${panel === "demo" ? "the demo panel" : "your panel"} at ${server.url}

  ${count?.toLocaleString("en")} participants: ${words}${window}.

Open that address for the console, or count them yourself:

  curl -s ${server.url}/v1/count${server.isOpen ? "" : ' -H "authorization: Bearer $ELIGO_KEY"'} -H 'content-type: application/json' -d '${body}'
`;
}

/** A short answer to a question that has few. */
async function exampleFrom({ pool }: Database): Promise<Example> {
  const { rows } = await pool.query<{ id: string; text: string }>(`
    select filter_id as id, max(text) as text from (select * from response_dictionary limit 10000) as some_responses
    join filter on id = filter_id and coalesce(definition, '') not like '%"removed":true%'
    group by 1 having count(*) > 1 and max(length(text)) < 40 order by count(*), length(filter_id) limit 1`);
  const [found] = rows;
  if (!found) return { words: "everybody", criteria: and() };
  return { words: `${found.id} is ${JSON.stringify(found.text)}`, criteria: select(found.id, found.text) };
}
