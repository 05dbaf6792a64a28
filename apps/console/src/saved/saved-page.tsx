import { type SavedAudience, saved } from "@eligo/client";
import { type ReactNode, useState } from "react";
import { latestAudience } from "../audience/drafts.ts";
import { questionLink, readQuestion } from "../audience/link.ts";
import { everybody, narrowed } from "../audience/tree.ts";
import { go, linkTo } from "../shell/address.ts";
import { useAction, useRead } from "../shell/api.ts";
import { useCounts, useNames, useSavedAudiences } from "../shell/catalogue.ts";
import { hasCode } from "../shell/failures.ts";
import { Link } from "../shell/link.tsx";
import { FormDialog } from "../ui/dialog.tsx";
import { SearchBox } from "../ui/fields.tsx";
import { formatInstant, includesText } from "../ui/format.ts";
import { Icon } from "../ui/icon.tsx";
import { PageHead, ShowMore } from "../ui/layout.tsx";
import { Empty, Loaded, NotShown } from "../ui/states.tsx";
import { describeSaved } from "./describe.ts";
import { savedLink } from "./open-version.tsx";
import { UnsavedCard } from "./unsaved-card.tsx";

const pageSize = 25;

export function SavedPage(): ReactNode {
  const audiences = useSavedAudiences({ isLive: true });
  const [search, setSearch] = useState("");
  const [shown, setShown] = useState(pageSize);
  const [deleting, setDeleting] = useState<SavedAudience>();
  return (
    <>
      <PageHead title="Saved audiences" lead="Open one to change or publish it, or use it inside another.">
        <SearchBox label="Search audiences" value={search} onChange={setSearch} />
        <a className="button primary" href={linkTo("audience")}>
          <Icon name="plus" />
          New audience
        </a>
      </PageHead>
      <Loaded read={audiences}>
        {(ever) => {
          const all = ever.filter(({ deleted }) => !deleted);
          const found = all.filter(({ id, name }) => includesText(`${id}\n${name ?? ""}`, search));
          return found.length === 0 ? (
            <div className="card">
              <Empty icon="bookmark" title={all.length > 0 ? "No audience is called that" : "No saved audiences yet"}>
                <p>Build an audience, and choose “Save audience” to keep it here.</p>
              </Empty>
            </div>
          ) : (
            <>
              <ul className="card listing" aria-label="Saved audiences">
                {found.slice(0, shown).map((audience) => (
                  <SavedRow key={audience.id} audience={audience} onDelete={() => setDeleting(audience)} />
                ))}
              </ul>
              <ShowMore hidden={found.length - shown} onClick={() => setShown(shown + pageSize)} />
            </>
          );
        }}
      </Loaded>
      <UnsavedCard />
      {deleting && <DeleteDialog audience={deleting} onClose={() => setDeleting(undefined)} />}
    </>
  );
}

function SavedRow({ audience, onDelete }: { audience: SavedAudience; onDelete: () => void }): ReactNode {
  const { id, version, name, updatedAt, suppressed } = audience;
  const names = useNames();
  const { figure } = useCounts();
  const count = useRead(
    ["saved-count", id, version],
    (client) => client.count(saved(id, { version }), { fresh: true }),
    { enabled: !suppressed },
  );
  const window = count.data?.activeWithinDays;

  function addToDraft(): void {
    const latest = latestAudience();
    // Inside itself it would only repeat its own criteria.
    const draft = latest?.parameters.saved === id ? undefined : latest;
    const base = draft?.parameters ?? {};
    const question = readQuestion(base) ?? { criteria: everybody };
    go(
      questionLink({ ...question, criteria: narrowed(question.criteria, saved(id, { version })) }, base),
      draft?.workId,
    );
  }

  return (
    <li>
      <div className="about">
        <h2>
          <Link to={savedLink(audience)}>{name || id}</Link>
        </h2>
        <p className="muted">{describeSaved(audience, names)}</p>
        <p className="muted fine">
          Version {version}, saved {formatInstant(updatedAt)} UTC
        </p>
      </div>
      <p className="stat">
        <strong>
          {count.data ? (
            figure(count.data.count)
          ) : count.error ? (
            <NotShown error={count.error} />
          ) : suppressed ? (
            "Not shown"
          ) : (
            "…"
          )}
        </strong>{" "}
        <span className="muted fine">{window == null ? "participants" : `active in ${window} days`}</span>
      </p>
      <div className="row buttons">
        <button type="button" className="small" onClick={addToDraft}>
          Add to my audience
        </button>
        <button type="button" className="small" onClick={onDelete}>
          Delete
        </button>
      </div>
    </li>
  );
}

function DeleteDialog({ audience, onClose }: { audience: SavedAudience; onClose: () => void }): ReactNode {
  const remove = useAction(
    (client) =>
      client.deleteAudience(audience.id, { ifVersion: audience.version }).catch((error) => {
        if (hasCode(error, "version_conflict"))
          throw new Error(
            "Someone changed this audience in the meantime, so it was not deleted. Cancel, and look at it again.",
          );
        // It is gone already, perhaps by an earlier try whose reply was lost.
        if (!hasCode(error, "not_found")) throw error;
      }),
    ["audiences"],
  );
  return (
    <FormDialog
      isGrave
      title={`Delete “${audience.name || audience.id}”?`}
      confirm="Delete"
      action={remove}
      onDone={onClose}
      onClose={onClose}
    >
      <p>It leaves this list. Studies and other saved audiences that use it do not change.</p>
    </FormDialog>
  );
}
