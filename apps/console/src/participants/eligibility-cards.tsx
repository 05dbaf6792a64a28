import type { Eligibility } from "@eligo/client";
import { type ReactNode, useState } from "react";
import { go, linkTo } from "../shell/address.ts";
import { useRead } from "../shell/api.ts";
import { useNames, useStudies } from "../shell/catalogue.ts";
import { studyLink } from "../studies/links.ts";
import { Field } from "../ui/fields.tsx";
import { Card, ShowMore } from "../ui/layout.tsx";
import { Loaded, Notice } from "../ui/states.tsx";
import { useDraft } from "../ui/use-draft.ts";
import { ExplainedTree } from "./explained-tree.tsx";
import { reasonsInWords } from "./reasons.ts";
import { type Inquiry, useVerdict } from "./use-verdict.ts";

export function EligibilityCard({ inquiry }: { inquiry: Inquiry }): ReactNode {
  const { id, at } = inquiry;
  const studies = useStudies();
  const { study, verdict } = useVerdict(inquiry);
  const day = useDraft(at ?? "", (text) => go(linkTo("participants", { id, study, at: text || undefined })));
  return (
    <Card title="Can they take a study?" aside={study !== undefined && <a href={studyLink(study)}>Open the study</a>}>
      <Loaded read={studies}>
        {(all) =>
          all.length === 0 ? (
            <p className="muted">There are no studies yet. Publish an audience, and come back to see who gets in.</p>
          ) : (
            <>
              <div className="pair roomy">
                <Field label="Study">
                  <select
                    value={study}
                    onChange={({ target }) => go(linkTo("participants", { id, study: target.value, at }))}
                  >
                    {all.map((option) => (
                      <option key={option.id} value={option.id}>
                        {option.name || option.id}
                      </option>
                    ))}
                  </select>
                </Field>
                <Field label="On a past day (UTC), or now">
                  <input
                    type="date"
                    value={day.value}
                    onChange={({ target }) => day.set(target.value)}
                    onBlur={day.leave}
                  />
                </Field>
              </div>
              <Loaded read={verdict}>{(data) => <Verdict verdict={data} />}</Loaded>
            </>
          )
        }
      </Loaded>
    </Card>
  );
}

function Verdict({ verdict }: { verdict: Eligibility }): ReactNode {
  const { eligible, explanation, studyVersion } = verdict;
  const lines = reasonsInWords(verdict, useNames());
  return (
    <>
      <Notice tone={eligible ? "good" : "warn"}>
        <div>
          <strong>{eligible ? "Eligible" : "Not eligible"}</strong>
          <ul className="reasons">
            {lines.map((line) => (
              <li key={line}>{line}</li>
            ))}
          </ul>
        </div>
      </Notice>
      {studyVersion && <p className="muted fine">By version {studyVersion} of the study.</p>}
      {explanation && (
        <ul className="explained" aria-label="Criteria">
          <ExplainedTree node={explanation} />
        </ul>
      )}
    </>
  );
}

export function OpenStudiesCard({ id }: { id: string }): ReactNode {
  const [shown, setShown] = useState(20);
  const open = useRead(["open-studies", id], (client) => client.studiesFor(id, { limit: 10_000 }));
  return (
    <Card title="Studies they can take now">
      <Loaded read={open}>
        {({ studies }) => (
          <div className="row">
            {studies.length === 0 && <p className="muted">None. Choose a study above to see why.</p>}
            {studies.slice(0, shown).map((study) => (
              <a key={study.id} className="button chip" href={linkTo("participants", { id, study: study.id })}>
                <span className="clip">{study.name || study.id}</span>
              </a>
            ))}
            <ShowMore hidden={studies.length - shown} onClick={() => setShown(shown + 200)} />
          </div>
        )}
      </Loaded>
    </Card>
  );
}
