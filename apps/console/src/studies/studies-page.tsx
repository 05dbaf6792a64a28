import { type ReactNode, useState } from "react";
import { useBuilderLink } from "../audience/drafts.ts";
import type { Parameters } from "../shell/address.ts";
import { useStudies } from "../shell/catalogue.ts";
import { Link } from "../shell/link.tsx";
import { SearchBox } from "../ui/fields.tsx";
import { includesText } from "../ui/format.ts";
import { Icon } from "../ui/icon.tsx";
import { PageHead, ShowMore } from "../ui/layout.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { StudyPage } from "./study-page.tsx";
import { StudyRow } from "./study-row.tsx";

const pageSize = 25;

export function StudiesPage({ parameters: { id } }: { parameters: Parameters }): ReactNode {
  return id === undefined ? <StudyList /> : <StudyPage key={id} id={id} />;
}

function StudyList(): ReactNode {
  const studies = useStudies({ isLive: true });
  const builderLink = useBuilderLink();
  const [search, setSearch] = useState("");
  const [shown, setShown] = useState(pageSize);
  return (
    <>
      <PageHead title="Studies" lead="How many can take each study right now, and how full it is.">
        <SearchBox label="Search studies" value={search} onChange={setSearch} />
        <Link className="button primary" to={builderLink}>
          <Icon name="plus" />
          New study
        </Link>
      </PageHead>
      <Loaded read={studies}>
        {(all) => {
          const found = all.filter(({ id, name }) => includesText(`${id}\n${name ?? ""}`, search));
          if (found.length === 0) return <NoStudies isSearch={all.length > 0} />;
          return (
            <>
              <ul className="card listing studies" aria-label="Studies">
                {found.slice(0, shown).map((study) => (
                  <StudyRow key={study.id} study={study} />
                ))}
              </ul>
              <ShowMore hidden={found.length - shown} onClick={() => setShown(shown + pageSize)} />
            </>
          );
        }}
      </Loaded>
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
