import type { ReactNode } from "react";
import { discardAudience, useUnsavedAudiences } from "../audience/drafts.ts";
import { readQuestion } from "../audience/link.ts";
import { describe, type Names } from "../audience/words.ts";
import { linkTo, type Parameters } from "../shell/address.ts";
import { useNames } from "../shell/catalogue.ts";
import { Link } from "../shell/link.tsx";
import { shorten } from "../ui/format.ts";
import { Card } from "../ui/layout.tsx";

export function UnsavedCard(): ReactNode {
  const drafts = useUnsavedAudiences();
  const names = useNames();
  if (drafts.length === 0) return null;
  return (
    <Card title="Not saved yet" aside={<span className="muted fine">Kept in this tab until you close it</span>}>
      <ul className="ruled">
        {drafts.map(({ workId, parameters }) => {
          const question = readQuestion(parameters);
          return (
            <li key={workId} className="row">
              <div className="grow">
                <Link to={linkTo("audience", parameters)}>
                  {question && shorten(describe(question.criteria, names), 160)}
                </Link>
                <p className="muted fine">{origin(parameters, names)}</p>
              </div>
              <button type="button" className="small" onClick={() => discardAudience(workId)}>
                Discard
              </button>
            </li>
          );
        })}
      </ul>
    </Card>
  );
}

function origin({ saved, study, copy }: Parameters, names: Names): string {
  if (study !== undefined) return `An edit of the audience of the study “${names.study(study)}”`;
  if (copy !== undefined) return `For a copy of the study “${names.study(copy)}”`;
  return saved === undefined ? "A new audience" : `An edit of “${names.audience(saved)}”`;
}
