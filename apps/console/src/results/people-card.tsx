import { type ReactNode, useState } from "react";
import type { Question } from "../audience/link.ts";
import { filtersIn } from "../audience/tree.ts";
import { screeners } from "../filters/browse.ts";
import { linkTo } from "../shell/address.ts";
import { useRead } from "../shell/api.ts";
import { useCatalogue, useNames } from "../shell/catalogue.ts";
import { listSome } from "../ui/format.ts";
import { Card, ShowMore } from "../ui/layout.tsx";
import { Loaded } from "../ui/states.tsx";

const pageSize = 10;
const mostPeople = 200;
const mostFields = 4;

/** Nobody's answers are read until an admin asks to see them. */
export function PeopleCard({ question, by }: { question: Question; by?: string }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const toggle = (
    <button type="button" className="small" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
      {isOpen ? "Hide" : "Preview"}
    </button>
  );
  return (
    <Card title="Matching people" aside={toggle}>
      {isOpen && <People question={question} by={by} />}
    </Card>
  );
}

function People({ question, by = "" }: { question: Question; by?: string }): ReactNode {
  const { criteria, activeWithinDays } = question;
  const names = useNames();
  const catalogue = useCatalogue().data;
  const [limit, setLimit] = useState(pageSize);
  const usual = catalogue ? screeners(catalogue.all, catalogue.grids).slice(0, 2) : [];
  const fields = [...new Set([...filtersIn(criteria), by, ...usual.map(({ filterId }) => filterId)])]
    .filter((filterId) => filterId !== "participant-id" && catalogue?.filters.has(filterId))
    .slice(0, mostFields);
  const matches = useRead(
    ["people", question, fields, limit],
    (client) => client.search(criteria, { activeWithinDays, fields, limit }),
    { keepLast: true },
  );
  return (
    <Loaded read={matches} quietly>
      {({ total, participants }) => (
        <>
          {total === 0 && <p className="muted">Nobody matches.</p>}
          <ul className="ruled" aria-label="Matching people">
            {participants.map(({ id, data }) => (
              <li key={id}>
                <a href={linkTo("participants", { id })}>{id}</a>
                {Object.entries(data).map(([filterId, values]) => (
                  <p key={filterId} className="fine">
                    <span className="muted">{names.filter(filterId)}</span>{" "}
                    {listSome(values, (value) => names.value(filterId, value))}
                  </p>
                ))}
              </li>
            ))}
          </ul>
          {limit < mostPeople && (
            <ShowMore hidden={total - participants.length} onClick={() => setLimit(limit + pageSize)} />
          )}
          {limit >= mostPeople && total > limit && <p className="muted fine">Export the audience to get the rest.</p>}
        </>
      )}
    </Loaded>
  );
}
