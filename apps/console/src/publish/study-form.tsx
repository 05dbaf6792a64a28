import type { Audience, Study } from "@eligo/client";
import { type FormEvent, type ReactNode, use, useId, useState } from "react";
import { AudienceSummary } from "../audience/summary.tsx";
import { go } from "../shell/address.ts";
import { AccessContext, onConflict, useAction, useRead } from "../shell/api.ts";
import { useCatalogue, useStudies } from "../shell/catalogue.ts";
import { forgetDrafts } from "../shell/drafts.ts";
import { changedMeanwhile, studyLink, studyReads } from "../studies/links.ts";
import { Icon } from "../ui/icon.tsx";
import { idFrom } from "../ui/ids.ts";
import { Card } from "../ui/layout.tsx";
import { Failure } from "../ui/states.tsx";
import { useSettled } from "../ui/use-settled.ts";
import { AddQuotaDialog } from "./add-quota-dialog.tsx";
import { type Proposal, readForecast, settleQuotas } from "./forecast.ts";
import { ForecastCard } from "./forecast-card.tsx";
import { conflictsOf, newcomers, pool } from "./pool.ts";
import { mostQuotas } from "./quota-draft.ts";
import { QuotaEditor } from "./quota-editor.tsx";
import { SampleDialog } from "./sample-dialog.tsx";
import { ExclusionsCard, SettingsCard } from "./settings-cards.tsx";
import { faultIn, placesOf, type StudyDraft, settingsOf } from "./study-draft.ts";

interface Props {
  readonly criteria: Audience;
  readonly activeWithinDays?: number;
  /** The version that is being edited. */
  readonly published?: Study;
  readonly draft: StudyDraft;
  /** Stands beside the audience, to change it. */
  readonly audienceLink?: ReactNode;
  onChange(draft: StudyDraft): void;
}

export function StudyForm({ criteria, activeWithinDays, published, draft, audienceLink, onChange }: Props): ReactNode {
  const formId = useId();
  const mayDraw = use(AccessContext).scope === "admin" && !published;
  const [dialog, setDialog] = useState<"quota" | "sample">();
  const close = (): void => setDialog(undefined);
  const change = (some: Partial<StudyDraft>): void => onChange({ ...draft, ...some });
  const id = published?.id ?? draft.id ?? idFrom(draft.name);
  const { places, quotas } = draft;

  const conflicts = conflictsOf(published?.id, draft.excludes, useStudies().data);
  const fewestShown = useCatalogue().data?.fewestShown;
  const proposal: Proposal = { id: published?.id, criteria, conflicts, places, quotas, activeWithinDays, fewestShown };
  const settled = useSettled(proposal);
  const forecast = useRead(["forecast", settled], (client) => readForecast(client, settled), { keepLast: true });
  const isStale = forecast.isPlaceholderData || JSON.stringify(settled) !== JSON.stringify(proposal);

  const save = useAction(async (client) => {
    const fault = faultIn(draft);
    if (fault) throw new Error(fault);
    const fields = { ...settingsOf(draft), quotas: await settleQuotas(client, proposal) };
    return published
      ? client.patchStudy(id, fields, { ifVersion: published.version }).catch(onConflict(changedMeanwhile))
      : client
          .putStudy(id, { ...fields, criteria }, { ifVersion: 0 })
          .catch(onConflict("A study already has this id. Choose another."));
  }, studyReads);

  function onSubmit(event: FormEvent): void {
    event.preventDefault();
    save.mutate(undefined, {
      onSuccess() {
        if (!published) forgetDrafts("study");
        go(studyLink(id));
      },
    });
  }

  return (
    <div className="columns">
      <form id={formId} className="stack" onSubmit={onSubmit}>
        <Card title="Audience" aside={audienceLink}>
          <AudienceSummary criteria={criteria} />
        </Card>
        <SettingsCard id={id} draft={draft} isPublished={published !== undefined} onChange={change} />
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
        {save.error && <Failure error={save.error} />}
        <div className="row end">
          {mayDraw && (
            <button type="button" disabled={faultIn(draft) !== undefined} onClick={() => setDialog("sample")}>
              <Icon name="download" />
              Draw a sample
            </button>
          )}
          {published && (
            <a className="button" href={studyLink(id)}>
              Discard
            </a>
          )}
          <button type="submit" form={formId} className="primary" disabled={save.isPending}>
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
          criteria={newcomers(proposal)}
          cells={quotas.flatMap(({ cells }) => cells)}
          size={placesOf(draft) ?? forecast.data?.feasibility?.places ?? null}
          activeWithinDays={forecast.data?.active.activeWithinDays ?? null}
          quotas={(client) => settleQuotas(client, proposal)}
          onClose={close}
        />
      )}
    </div>
  );
}
