import { useQueryClient } from "@tanstack/react-query";
import type { FormEvent, ReactNode } from "react";
import { everybody } from "../audience/tree.ts";
import { go, linkTo, type Parameters } from "../shell/address.ts";
import { useRead } from "../shell/api.ts";
import { Icon } from "../ui/icon.tsx";
import { PageHead } from "../ui/layout.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { Participant } from "./participant.tsx";

export function ParticipantPage({ parameters }: { parameters: Parameters }): ReactNode {
  const { id, study, at } = parameters;
  const queries = useQueryClient();

  function lookUp(event: FormEvent<HTMLFormElement>): void {
    event.preventDefault();
    const typed = String(new FormData(event.currentTarget).get("id"));
    if (id && [typed, typed.trim()].includes(id)) void queries.invalidateQueries();
    else go(linkTo("participants", { id: typed.trim() }));
  }

  return (
    <>
      <PageHead title="Participants" lead="See what someone answered, and why they can or cannot take a study.">
        <form className="joined" onSubmit={lookUp}>
          <div className="search">
            <Icon name="search" />
            <input
              key={id}
              name="id"
              aria-label="Participant id"
              placeholder="Participant id"
              // The browser would offer the ids to whoever uses it next.
              autoComplete="off"
              required
              defaultValue={id}
            />
          </div>
          <button type="submit" className="primary">
            Look up
          </button>
        </form>
      </PageHead>
      {id ? <Participant key={id} inquiry={{ id, study, at }} ifUnknown={<Examples />} /> : <Examples />}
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
