import type { ParticipantData } from "@eligo/client";
import type { ReactNode } from "react";
import { useRead } from "../shell/api.ts";
import { hasCode } from "../shell/failures.ts";
import { formatDay } from "../ui/format.ts";
import { Card } from "../ui/layout.tsx";
import { Failure, Loading } from "../ui/states.tsx";
import { AnswerList } from "./answer-list.tsx";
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
  if (wasAbsent || hasCode(then.error, "not_found")) {
    return (
      <Card title={title}>
        <p className="muted">They were not in the panel on that day.</p>
      </Card>
    );
  }
  return <Card title={title}>{then.error ? <Failure error={then.error} retry={then.refetch} /> : <Loading />}</Card>;
}

export function AnswersCard({ title, data }: { title: string; data: ParticipantData }): ReactNode {
  return (
    <Card title={title}>
      <AnswerList
        answers={Object.entries(data).filter(
          ([filterId, values]) => filterId !== "participant-id" && values.length > 0,
        )}
      />
    </Card>
  );
}
