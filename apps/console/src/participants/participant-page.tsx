import type { ReactNode } from "react";
import { everybody } from "../audience/tree.ts";
import { go, linkTo, type Parameters } from "../shell/address.ts";
import { useRead } from "../shell/api.ts";
import { counted } from "../ui/format.ts";
import { Icon } from "../ui/icon.tsx";
import { PageHead } from "../ui/layout.tsx";
import { Empty, Loaded, Notice } from "../ui/states.tsx";
import { AdminActions } from "./admin-actions.tsx";
import { AnswersCard, PastAnswersCard } from "./answers-card.tsx";
import { EligibilityCard, OpenStudiesCard } from "./eligibility-cards.tsx";
import { HistoryCard } from "./history-card.tsx";
import type { Inquiry } from "./use-verdict.ts";

export function ParticipantPage({ parameters }: { parameters: Parameters }): ReactNode {
  const { id, study, at, erased } = parameters;
  const lookUp = (form: FormData): void => go(linkTo("participants", { id: String(form.get("id")).trim() }));
  return (
    <>
      <PageHead title="Participants" lead="See what someone answered, and why they can or cannot take a study.">
        <form className="joined" action={lookUp}>
          <div className="search">
            <Icon name="search" />
            <input
              key={id}
              name="id"
              aria-label="Participant id"
              placeholder="Participant id"
              required
              defaultValue={id}
            />
          </div>
          <button type="submit" className="primary">
            Look up
          </button>
        </form>
      </PageHead>
      {erased && <Notice tone="good">The participant is erased.</Notice>}
      {id ? <Participant key={id} inquiry={{ id, study, at }} /> : <Examples />}
    </>
  );
}

function Participant({ inquiry }: { inquiry: Inquiry }): ReactNode {
  const { id, at } = inquiry;
  const person = useRead(["participant", id], (client) => client.getParticipant(id));
  return (
    <>
      <Loaded read={person}>
        {({ banned, version, data }) => (
          <>
            <div className="row">
              <span className="emblem">
                <Icon name="person" />
              </span>
              <h2 className="person">{id}</h2>
              <span className="badge">{counted(version, "event")}</span>
              {banned && <span className="badge bad">Banned</span>}
              <AdminActions id={id} isBanned={banned} />
            </div>
            <div className="columns">
              <div className="stack">
                <EligibilityCard inquiry={inquiry} />
                <OpenStudiesCard id={id} />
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
      {person.error && <Examples />}
    </>
  );
}

function Examples(): ReactNode {
  const some = useRead(["examples"], (client) =>
    client.search(everybody, { limit: 6, fields: [], activeWithinDays: null }),
  );
  return (
    <div className="card">
      <Empty icon="person" title="Look someone up">
        <Loaded read={some}>
          {({ participants }) =>
            participants.length === 0 ? (
              <p>
                The panel has no participants yet. <a href={linkTo("import")}>Import a survey</a>
              </p>
            ) : (
              <>
                <p>Enter a participant’s exact id above, or try one of these.</p>
                <div className="row centre">
                  {participants.map(({ id }) => (
                    <a key={id} className="button chip" href={linkTo("participants", { id })}>
                      <span className="clip">{id}</span>
                    </a>
                  ))}
                </div>
              </>
            )
          }
        </Loaded>
      </Empty>
    </div>
  );
}
