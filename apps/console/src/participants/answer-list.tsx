import type { ResponseValue } from "@eligo/client";
import { type ReactNode, useState } from "react";
import { useCatalogue, useNames } from "../shell/catalogue.ts";
import { SearchBox } from "../ui/fields.tsx";
import { formatCount, includesText } from "../ui/format.ts";
import { ShowMore } from "../ui/layout.tsx";
import { LongList } from "../ui/long-list.tsx";

export type Answers = readonly (readonly [filterId: string, values: readonly ResponseValue[]])[];

/** A search keeps the whole of a question that matches, and of any other question the values that match. */
export function AnswerList({ answers }: { answers: Answers }): ReactNode {
  const names = useNames();
  const filters = useCatalogue().data?.filters;
  const [search, setSearch] = useState("");
  const [shown, setShown] = useState(20);
  const found = answers
    .flatMap(([filterId, values]) => {
      const question = filters?.get(filterId)?.title ?? filterId;
      const isAsked = includesText(question, search);
      const matching = values.filter(
        (value) => isAsked || includesText(`${names.value(filterId, value)}\n${value}`, search),
      );
      const texts = matching.map((value) => names.value(filterId, value));
      return isAsked || texts.length > 0 ? { filterId, question, texts, others: values.length - texts.length } : [];
    })
    .sort((a, b) => a.question.localeCompare(b.question));
  return (
    <>
      <SearchBox label="Search answers" value={search} onChange={setSearch} />
      {found.length === 0 && (
        <p className="muted">{answers.length > 0 ? "No answer holds that text." : "There are none."}</p>
      )}
      <dl className="answers">
        {found.slice(0, shown).map(({ filterId, question, texts, others }) => (
          <div key={filterId}>
            <dt className="muted" title={question}>
              {names.filter(filterId)}
            </dt>
            <dd>
              {texts.length > 0 ? <LongList items={texts} /> : "Cleared"}
              {others > 0 && <span className="muted fine">({formatCount(others)} more outside this search)</span>}
            </dd>
          </div>
        ))}
      </dl>
      <ShowMore hidden={found.length - shown} onClick={() => setShown(shown + 200)} />
    </>
  );
}
