import { EligoError } from "@eligo/client";
import { type ReactNode, use, useState } from "react";
import { curlLine, type Question } from "../audience/link.ts";
import { AccessContext, useAction, useRead } from "../shell/api.ts";
import { CopyButton } from "../ui/copy-button.tsx";
import { shorten } from "../ui/format.ts";
import { Failure, Loaded } from "../ui/states.tsx";

interface JsonProps {
  readonly question: Question;
  onChange(question: Question): void;
}

export function JsonView({ question, onChange }: JsonProps): ReactNode {
  const saved = JSON.stringify(question, null, 2);
  const [draft, setDraft] = useState<{ text: string; base: string }>();
  const text = draft?.base === saved ? draft.text : saved;
  // The service checks it first, so that a mistake leaves the audience as it was.
  const check = useAction(async (client): Promise<Question> => {
    const json = parse(text);
    const body = json?.type === undefined ? json : { ...question, criteria: json };
    await client.request("POST", "/v1/count", { json: body }).catch((error) => {
      throw located(error);
    });
    return { criteria: body.criteria, activeWithinDays: body.activeWithinDays };
  });

  function onSuccess(checked: Question): void {
    setDraft(undefined);
    onChange(checked);
  }

  return (
    <>
      <textarea
        className="code"
        aria-label="Audience JSON"
        rows={20}
        spellCheck={false}
        value={text}
        onChange={(event) => setDraft({ text: event.target.value, base: saved })}
      />
      {check.error && text !== saved && <Failure error={check.error} />}
      <div className="row end">
        <CopyButton label="Copy" text={() => text} />
        <button
          type="button"
          className="primary"
          disabled={text === saved || check.isPending}
          onClick={() => check.mutate(undefined, { onSuccess })}
        >
          Apply
        </button>
      </div>
    </>
  );
}

function parse(text: string): ReturnType<typeof JSON.parse> {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`This is not JSON. ${(error as Error).message}.`);
  }
}

/** Whoever writes JSON needs the service's whole hint, and the place of the mistake: "criterion 2.1" is the first in the second. */
function located(error: unknown): unknown {
  if (!(error instanceof EligoError) || error.status !== 400) return error;
  const places = [...(error.path ?? "").matchAll(/criteria\/(\d+)/g)].map(([, index]) => Number(index) + 1);
  const where = places.length > 0 && `Look at criterion ${places.join(".")}.`;
  return new Error([error.message, error.hint, where].filter(Boolean).join(" "));
}

export function SqlView({ question }: { question: Question }): ReactNode {
  const { criteria, activeWithinDays } = question;
  const compiled = useRead(["sql", question], (client) => client.compile(criteria, { activeWithinDays }));
  return (
    <Loaded read={compiled}>
      {({ sql, parameters }) => (
        <Code
          lead="The statement that gives the same count in Postgres."
          text={[sql, "", ...parameters.map((value, index) => `-- $${index + 1} = ${JSON.stringify(value)}`)].join(
            "\n",
          )}
        />
      )}
    </Loaded>
  );
}

export function CurlView({ question }: { question: Question }): ReactNode {
  const { open } = use(AccessContext);
  const lead = `The same count from a terminal.${open ? "" : " Put your key in ELIGO_KEY first."}`;
  return <Code lead={lead} text={curlLine(location.origin, question, !open)} />;
}

function Code({ lead, text }: { lead: string; text: string }): ReactNode {
  return (
    <>
      <pre className="code">{shorten(text, 20_000)}</pre>
      <div className="row spread">
        <p className="muted">{lead}</p>
        <CopyButton label="Copy" text={() => text} />
      </div>
    </>
  );
}
