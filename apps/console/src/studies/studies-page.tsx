import type { Study } from "@eligo/client";
import { type ReactNode, useState } from "react";
import { linkTo, type Parameters } from "../shell/address.ts";
import { useStudies } from "../shell/catalogue.ts";
import { SearchBox } from "../ui/fields.tsx";
import { includesText } from "../ui/format.ts";
import { Icon } from "../ui/icon.tsx";
import { PageHead, ShowMore } from "../ui/layout.tsx";
import { Empty, Loaded, Notice } from "../ui/states.tsx";
import { EditDialog } from "./study-dialogs.tsx";
import { StudyRow } from "./study-row.tsx";

const pageSize = 25;

export function StudiesPage({ parameters: { saved } }: { parameters: Parameters }): ReactNode {
  const studies = useStudies({ fresh: true });
  const [search, setSearch] = useState("");
  const [shown, setShown] = useState(pageSize);
  const [editing, setEditing] = useState<Study>();
  const justSaved = studies.data?.find(({ id }) => id === saved);
  return (
    <>
      <PageHead title="Studies" lead="How many can take each study right now, and how full it is.">
        <SearchBox label="Search studies" value={search} onChange={setSearch} />
        <a className="button primary" href={linkTo("audience")}>
          <Icon name="plus" />
          New study
        </a>
      </PageHead>
      {justSaved && <Notice tone="good">“{justSaved.name || justSaved.id}” is saved.</Notice>}
      <Loaded read={studies}>
        {(all) => {
          const found = all
            .filter(({ id, name }) => includesText(`${id}\n${name ?? ""}`, search))
            .sort((a, b) => Number(b.id === saved) - Number(a.id === saved));
          if (found.length === 0) return <NoStudies isSearch={all.length > 0} />;
          return (
            <>
              <ul className="card studies" aria-label="Studies">
                {found.slice(0, shown).map((study) => (
                  <StudyRow key={study.id} study={study} onEdit={() => setEditing(study)} />
                ))}
              </ul>
              <ShowMore hidden={found.length - shown} onClick={() => setShown(shown + pageSize)} />
            </>
          );
        }}
      </Loaded>
      {editing && <EditDialog study={editing} onClose={() => setEditing(undefined)} />}
    </>
  );
}

function NoStudies({ isSearch }: { isSearch: boolean }): ReactNode {
  return (
    <div className="card">
      <Empty icon="flask" title={isSearch ? "No study is called that" : "No studies yet"}>
        <p>{isSearch ? "Try another part of its name or id." : "Build an audience, then publish it as a study."}</p>
      </Empty>
    </div>
  );
}
