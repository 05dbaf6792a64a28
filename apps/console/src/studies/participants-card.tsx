import type { Study, StudyParticipant } from "@eligo/client";
import { type ReactNode, useState } from "react";
import { linkTo } from "../shell/address.ts";
import { useRead } from "../shell/api.ts";
import { capitalise, formatInstant } from "../ui/format.ts";
import { Card } from "../ui/layout.tsx";
import { Loaded } from "../ui/states.tsx";

const pageSize = 15;

/** The outcome that says most comes first. */
const tones = { approved: "good", rejected: "bad", returned: "", "timed-out": "", completed: "info", started: "warn" };

export function ParticipantsCard({ study }: { study: Study }): ReactNode {
  // The cursor of each page up to the one that is shown.
  const [cursors, setCursors] = useState<readonly string[]>([]);
  const cursor = cursors.at(-1);
  const page = useRead(
    ["study-participants", study.id, cursor],
    (client) => client.studyParticipants(study.id, { limit: pageSize, cursor }),
    { keepLast: true, isLive: true },
  );
  return (
    <Card title="Who is in it">
      <Loaded read={page} quietly>
        {({ participants, next }) => (
          <>
            {participants.length === 0 && (
              <p className="muted">
                Nobody has started yet. People appear here as your study’s site admits them, with{" "}
                <code>POST /v1/studies/{encodeURIComponent(study.id)}/admissions</code>.
              </p>
            )}
            <ul className="ruled">
              {participants.map((participant) => (
                <ParticipantLine key={participant.id} participant={participant} study={study} />
              ))}
            </ul>
            {(next || cursor) && (
              <div className="row end">
                <button
                  type="button"
                  className="small"
                  data-repeats
                  disabled={!cursor}
                  onClick={() => setCursors(cursors.slice(0, -1))}
                >
                  Previous
                </button>
                <button
                  type="button"
                  className="small"
                  data-repeats
                  disabled={!next}
                  onClick={() => next && next !== cursor && setCursors([...cursors, next])}
                >
                  Next
                </button>
              </div>
            )}
          </>
        )}
      </Loaded>
    </Card>
  );
}

function ParticipantLine({ participant, study }: { participant: StudyParticipant; study: Study }): ReactNode {
  const { id, statuses, cells = {}, expiresAt } = participant;
  const status = (Object.keys(tones) as (keyof typeof tones)[]).find((one) => statuses.includes(one)) ?? "started";
  const details = [
    ...study.quotas.flatMap((quota) =>
      quota.cells.filter((cell) => cell.id === cells[quota.id]).map((cell) => cell.name || cell.id),
    ),
    ...(status === "started" && expiresAt ? [`has until ${formatInstant(expiresAt)} UTC`] : []),
  ];
  return (
    <li className="row">
      <a href={linkTo("participants", { id, study: study.id })}>{id}</a>
      <span className="muted fine grow">{details.join(", ")}</span>
      <span className={`badge ${tones[status]}`}>{capitalise(status.replace("-", " "))}</span>
    </li>
  );
}
