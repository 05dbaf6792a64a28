import type { ParticipantData } from "@eligo/client";
import { type ReactNode, useState } from "react";
import { useRead } from "../shell/api.ts";
import { useCatalogue, useNames } from "../shell/catalogue.ts";
import { SearchBox } from "../ui/fields.tsx";
import { formatDay, includesText, listSome } from "../ui/format.ts";
import { Card, ShowMore } from "../ui/layout.tsx";
import { Loading } from "../ui/states.tsx";
import { type Inquiry, useVerdict } from "./use-verdict.ts";

/** The answers as they stood at the end of the day that is asked about. */
export function PastAnswersCard({ inquiry, at }: { inquiry: Inquiry; at: string }): ReactNode {
  const { id } = inquiry;
  const { study, verdict } = useVerdict(inquiry);
  const isKnown = verdict.data !== undefined && !verdict.isPlaceholderData;
  const wasAbsent =
    isKnown && (verdict.data.notYetKnown?.includes("participant") || verdict.data.reasons.includes("deleted"));
  const then = useRead(["participant", id, at], (client) => client.getParticipant(id, { at }), {
    enabled: !wasAbsent && (isKnown || verdict.isError || study === undefined),
  });
  const title = `Answers on ${formatDay(at)}`;
  if (then.data) return <AnswersCard title={title} data={then.data.data} />;
  const absence = wasAbsent ? "They were not in the panel on that day." : then.error?.message;
  return <Card title={title}>{absence ? <p className="muted">{absence}</p> : <Loading />}</Card>;
}

export function AnswersCard({ title, data }: { title: string; data: ParticipantData }): ReactNode {
  const names = useNames();
  const filters = useCatalogue().data?.filters;
  const [search, setSearch] = useState("");
  const [shown, setShown] = useState(20);
  const found = Object.entries(data)
    .filter(([filterId, values]) => filterId !== "participant-id" && values.length > 0)
    .map(([filterId, values]) => ({
      filterId,
      title: names.filter(filterId),
      question: filters?.get(filterId)?.title ?? filterId,
      text:
        values.length === 1
          ? names.value(filterId, values[0] ?? "")
          : listSome(values, (value) => names.value(filterId, value), ", ", 12),
    }))
    .filter(({ question, text }) => includesText(`${question}\n${text}`, search))
    .sort((a, b) => a.question.localeCompare(b.question));
  return (
    <Card title={title} aside={<SearchBox label="Search answers" value={search} onChange={setSearch} />}>
      {found.length === 0 && <p className="muted">No answer holds that text.</p>}
      <dl className="answers">
        {found.slice(0, shown).map(({ filterId, title, question, text }) => (
          <div key={filterId}>
            <dt className="muted" title={question}>
              {title}
            </dt>
            <dd>{text}</dd>
          </div>
        ))}
      </dl>
      <ShowMore hidden={found.length - shown} onClick={() => setShown(shown + 200)} />
    </Card>
  );
}
