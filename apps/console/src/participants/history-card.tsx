import type { HistoryEvent, ResponseValue } from "@eligo/client";
import { type ReactNode, useState } from "react";
import type { Names } from "../audience/words.ts";
import { useRead } from "../shell/api.ts";
import { useNames } from "../shell/catalogue.ts";
import { counted, formatInstant, listSome } from "../ui/format.ts";
import { Card } from "../ui/layout.tsx";
import { Loaded } from "../ui/states.tsx";
import { AnswerList, type Answers } from "./answer-list.tsx";

export function HistoryCard({ id }: { id: string }): ReactNode {
  return (
    <Card title="History" aside={<span className="muted fine">In the order stored; times in UTC</span>}>
      <HistoryPage id={id} limit={10} />
    </Card>
  );
}

/** One page of events, and after it the next once that is asked for. */
function HistoryPage({ id, limit, cursor }: { id: string; limit: number; cursor?: string }): ReactNode {
  const [wantsMore, setWantsMore] = useState(false);
  const page = useRead(["history", id, cursor], (client) => client.history(id, { limit, cursor }));
  return (
    <Loaded read={page}>
      {({ events, next }) => (
        <>
          <ol className="history">
            {events.map((event) => (
              <EventLine key={event.version} event={event} />
            ))}
          </ol>
          {next && wantsMore && <HistoryPage id={id} limit={500} cursor={next} />}
          {next && !wantsMore && (
            <button type="button" className="link" onClick={() => setWantsMore(true)}>
              Show later events
            </button>
          )}
        </>
      )}
    </Loaded>
  );
}

function EventLine({ event }: { event: HistoryEvent }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const answers = answersIn(event);
  const isSummary =
    answers.length > 0 && (event.type !== "ParticipantQuestionAnswered" || isCut(event.responses as ResponseValue[]));
  return (
    <li>
      <div className="event">
        <span>
          {describeEvent(event, useNames())}{" "}
          {isSummary && (
            <button type="button" className="link fine" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
              {isOpen ? "Hide" : "Show the answers"}
            </button>
          )}
        </span>
        <time className="muted fine" dateTime={event.occurredAt}>
          {formatInstant(event.occurredAt)}
        </time>
      </div>
      {isOpen && <AnswerList answers={answers} />}
    </li>
  );
}

function answersIn({ filterId, responses, answers = [], lists = {} }: HistoryEvent): Answers {
  if (typeof filterId === "string") return [[filterId, responses as ResponseValue[]]];
  return [...(answers as Answers), ...Object.entries(lists as Record<string, string[]>)];
}

function isCut(responses: readonly ResponseValue[]): boolean {
  return listSome(responses, String) !== responses.join(", ");
}

const plainEvents: Readonly<Record<string, string>> = {
  ParticipantJoined: "Joined the panel",
  ParticipantActive: "Was active",
  ParticipantBanned: "Was banned",
  ParticipantUnbanned: "Had their ban lifted",
  ParticipantDeleted: "Was deleted",
  ParticipantRestored: "Was restored",
  ParticipantImportUndone: "An import of their answers was undone",
  ParticipantGroupJoined: "Joined the group",
  ParticipantGroupLeft: "Left the group",
  StudyStarted: "Started",
  StudyCompleted: "Completed",
  StudyReturned: "Returned",
  StudyApproved: "Was approved in",
  StudyRejected: "Was rejected in",
  StudyTimedOut: "Timed out in",
};

function describeEvent(event: HistoryEvent, names: Names): string {
  if (event.type === "ParticipantQuestionAnswered") {
    const [title, responses] = [names.filter(String(event.filterId)), event.responses as ResponseValue[]];
    return responses.length === 0 ? `Cleared ${title}` : `Answered ${title}: ${listSome(responses, String)}`;
  }
  if (event.type === "ParticipantRecorded") {
    const answers = answersIn(event);
    const titles = listSome(answers, ([filterId]) => names.filter(filterId), " and ");
    return `${counted(answers.length, "answer")} recorded${titles && `: ${titles}`}`;
  }
  const subject = typeof event.studyId === "string" ? names.study(event.studyId) : event.groupId;
  return `${plainEvents[event.type] ?? event.type}${subject === undefined ? "" : ` “${subject}”`}`;
}
