import type { ParticipantStatus } from "@eligo/client";
import type { ReactNode } from "react";
import { useRead } from "../shell/api.ts";
import { counted } from "../ui/format.ts";
import { Icon } from "../ui/icon.tsx";
import { Loaded, Notice } from "../ui/states.tsx";
import { type AdminAction, AdminActions } from "./admin-actions.tsx";
import { AnswersCard, PastAnswersCard } from "./answers-card.tsx";
import { EligibilityCard, OpenStudiesCard } from "./eligibility-cards.tsx";
import { HistoryCard } from "./history-card.tsx";
import type { Inquiry } from "./use-verdict.ts";

/** Whatever is held under an id, and what can be done about it. */
export function Participant({ inquiry, ifUnknown }: { inquiry: Inquiry; ifUnknown: ReactNode }): ReactNode {
  const { id } = inquiry;
  const read = useRead(["status", id], (client) => client.participantStatus(id));

  function view({ status }: ParticipantStatus): ReactNode {
    switch (status) {
      case "present":
      case "deleted":
        return <WithAnswers inquiry={inquiry} isDeleted={status === "deleted"} />;
      case "undone":
        return (
          <>
            <Heading id={id} offered={["erase"]} />
            <Notice tone="warn">
              The import that brought them was undone, so they are in no audience. Their history still holds its
              answers, until you erase them.
            </Notice>
            <HistoryCard id={id} />
          </>
        );
      case "erasing":
        return (
          <>
            <Heading id={id} offered={["finish"]} />
            <Notice tone="warn">Their erasure has begun and not ended, so some of their data is still held.</Notice>
          </>
        );
      case "erased":
        return (
          <>
            <Heading id={id} offered={[]} />
            <Notice tone="good">
              <p>
                <strong>The participant is erased.</strong> Their answers and history are gone, and anything that
                arrives under this id is dropped.
              </p>
            </Notice>
          </>
        );
      case "unknown":
        return (
          <>
            <Notice tone="warn">
              There is no participant “{id}”, and nothing is held under that id. Capitals matter.
            </Notice>
            {ifUnknown}
          </>
        );
    }
  }

  return <Loaded read={read}>{view}</Loaded>;
}

function WithAnswers({ inquiry, isDeleted }: { inquiry: Inquiry; isDeleted: boolean }): ReactNode {
  const { id, at } = inquiry;
  const person = useRead(["participant", id], (client) => client.getParticipant(id, { includeDeleted: true }));
  return (
    <Loaded read={person}>
      {({ banned, version, data }) => (
        <>
          <Heading id={id} offered={[isDeleted ? "restore" : banned ? "unban" : "ban", "erase"]}>
            <span className="badge">{counted(version, "event")}</span>
            {banned && <span className="badge bad">Banned</span>}
            {isDeleted && <span className="badge bad">Deleted</span>}
          </Heading>
          {isDeleted && (
            <Notice tone="warn">
              They are deleted, so they are in no audience. Their answers and history are kept, until you erase them.
            </Notice>
          )}
          <div className="columns">
            <div className="stack">
              <EligibilityCard inquiry={inquiry} />
              {!isDeleted && <OpenStudiesCard id={id} />}
              <HistoryCard id={id} />
            </div>
            {at === undefined ? (
              <AnswersCard title="Answers" data={data} />
            ) : (
              <PastAnswersCard inquiry={inquiry} at={at} />
            )}
          </div>
        </>
      )}
    </Loaded>
  );
}

function Heading({
  id,
  offered,
  children,
}: {
  id: string;
  offered: readonly AdminAction[];
  children?: ReactNode;
}): ReactNode {
  return (
    <div className="row">
      <span className="emblem">
        <Icon name="person" />
      </span>
      <h2 className="person">{id}</h2>
      {children}
      <AdminActions id={id} offered={offered} />
    </div>
  );
}
