import type { Audience, Study } from "@eligo/client";
import { type ReactNode, use, useRef, useState } from "react";
import { AudienceSummary } from "../audience/summary.tsx";
import { AccessContext, useRead } from "../shell/api.ts";
import { useCatalogue, useStudies } from "../shell/catalogue.ts";
import { Icon } from "../ui/icon.tsx";
import { Card } from "../ui/layout.tsx";
import { useSettled } from "../ui/use-settled.ts";
import { AddQuotaDialog } from "./add-quota-dialog.tsx";
import { type Proposal, readForecast, settleQuotas } from "./forecast.ts";
import { ForecastCard } from "./forecast-card.tsx";
import { conflictsOf, newcomers, pool } from "./pool.ts";
import { mostQuotas } from "./quota-draft.ts";
import { QuotaEditor } from "./quota-editor.tsx";
import { SampleDialog } from "./sample-dialog.tsx";
import { ExclusionsCard, SettingsCard } from "./settings-cards.tsx";
import { faultIn, placesOf, type StudyDraft } from "./study-draft.ts";

interface Props {
  readonly criteria: Audience;
  readonly activeWithinDays?: number;
  /** The version that is being edited. */
  readonly published?: Study;
  readonly draft: StudyDraft;
  /** Stands beside the audience, to change it. */
  readonly audienceLink?: ReactNode;
  /** Stands above the buttons: what came of the last try. */
  readonly outcome: ReactNode;
  /** Stands among the buttons. */
  readonly children?: ReactNode;
  readonly isSending: boolean;
  onChange(change: Partial<StudyDraft>): void;
  onSubmit(proposal: Proposal): void;
}

export function StudyForm(props: Props): ReactNode {
  const {
    criteria,
    activeWithinDays,
    published,
    draft,
    audienceLink,
    outcome,
    children,
    isSending,
    onChange: change,
    onSubmit,
  } = props;
  const form = useRef<HTMLFormElement>(null);
  const mayDraw = use(AccessContext).scope === "admin" && !published;
  const [dialog, setDialog] = useState<"quota" | "sample">();
  const close = (): void => setDialog(undefined);
  const { places, quotas } = draft;

  const conflicts = conflictsOf(published?.id, draft.excludes, useStudies().data);
  const fewestShown = useCatalogue().data?.fewestShown;
  const proposal: Proposal = { id: published?.id, criteria, conflicts, places, quotas, activeWithinDays, fewestShown };
  const settled = useSettled(proposal);
  const forecast = useRead(["forecast", settled], (client) => readForecast(client, settled), { keepLast: true });
  const isStale = forecast.isPlaceholderData || JSON.stringify(settled) !== JSON.stringify(proposal);
  const sampleSize = placesOf(draft) ?? forecast.data?.feasibility?.places ?? null;

  // The button stands outside the form, so that Enter in a field never publishes a study that is half filled in.
  function submit(): void {
    if (form.current?.reportValidity()) onSubmit(proposal);
  }

  return (
    <div className="columns">
      <form ref={form} className="stack" inert={isSending} onSubmit={(event) => event.preventDefault()}>
        <Card title="Audience" aside={audienceLink}>
          <AudienceSummary criteria={criteria} />
        </Card>
        <SettingsCard draft={draft} isPublished={published !== undefined} onChange={change} />
        <Card
          title="Quotas"
          aside={
            <button
              type="button"
              className="small"
              disabled={quotas.length >= mostQuotas}
              onClick={() => setDialog("quota")}
            >
              <Icon name="plus" />
              Add a quota
            </button>
          }
        >
          {quotas.length === 0 && (
            <p className="muted">A quota divides the places among groups, such as half women and half men.</p>
          )}
          {quotas.map((quota, index) => (
            <QuotaEditor
              key={quota.id}
              quota={quota}
              forecast={forecast.data}
              isStale={isStale}
              onChange={(next) => change({ quotas: quotas.with(index, next) })}
              onRemove={() => change({ quotas: quotas.toSpliced(index, 1) })}
            />
          ))}
        </Card>
        <ExclusionsCard id={published?.id} draft={draft} onChange={change} />
      </form>
      <div className="stack beside">
        <ForecastCard read={forecast} isStale={isStale} />
        {outcome}
        <div className="row end">
          {mayDraw && (
            <button type="button" disabled={faultIn(draft) !== undefined} onClick={() => setDialog("sample")}>
              <Icon name="download" />
              Draw a sample
            </button>
          )}
          {children}
          <button type="button" className="primary" disabled={isSending} onClick={submit}>
            {published ? "Save" : "Publish"}
          </button>
        </div>
      </div>
      {dialog === "quota" && (
        <AddQuotaDialog
          pool={pool(proposal)}
          others={quotas}
          onClose={close}
          onAdd={(quota) => {
            close();
            change({ quotas: [...quotas, quota] });
          }}
        />
      )}
      {dialog === "sample" && (
        <SampleDialog
          cells={quotas.flatMap(({ cells }) => cells)}
          size={sampleSize}
          activeWithinDays={forecast.data?.active.activeWithinDays ?? null}
          readFrame={async (client) => ({
            criteria: newcomers(proposal),
            places: sampleSize ?? Infinity,
            quotas: await settleQuotas(client, proposal),
          })}
          onClose={close}
        />
      )}
    </div>
  );
}
