import type { ParticipantData } from "@eligo/client";
import { type ReactNode, useState } from "react";
import { useNames } from "../shell/catalogue.ts";
import { SearchBox } from "../ui/fields.tsx";
import { includesText, listSome } from "../ui/format.ts";
import { Card, ShowMore } from "../ui/layout.tsx";

export function AnswersCard({ data }: { data: ParticipantData }): ReactNode {
  const names = useNames();
  const [search, setSearch] = useState("");
  const [shown, setShown] = useState(20);
  const found = Object.entries(data)
    .filter(([filterId, values]) => filterId !== "participant-id" && values.length > 0)
    .map(([filterId, values]) => ({
      filterId,
      title: names.filter(filterId),
      text:
        values.length === 1
          ? names.value(filterId, values[0] ?? "")
          : listSome(values, (value) => names.value(filterId, value), ", ", 12),
    }))
    .filter(({ title, text }) => includesText(`${title}\n${text}`, search))
    .sort((a, b) => a.title.localeCompare(b.title));
  return (
    <Card title="Answers" aside={<SearchBox label="Search answers" value={search} onChange={setSearch} />}>
      {found.length === 0 && <p className="muted">No answer holds that text.</p>}
      <dl className="answers">
        {found.slice(0, shown).map(({ filterId, title, text }) => (
          <div key={filterId}>
            <dt className="muted">{title}</dt>
            <dd>{text}</dd>
          </div>
        ))}
      </dl>
      <ShowMore hidden={found.length - shown} onClick={() => setShown(shown + 200)} />
    </Card>
  );
}
