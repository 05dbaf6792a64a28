import { type ReactNode, useState } from "react";
import { useStudies } from "../shell/catalogue.ts";
import { statusNames } from "../studies/standing.ts";
import { Field, Select } from "../ui/fields.tsx";
import { listSome } from "../ui/format.ts";
import { Card } from "../ui/layout.tsx";
import { Failure } from "../ui/states.tsx";
import { TickList } from "../ui/tick-list.tsx";
import { conflictsOf } from "./pool.ts";
import { idOf, type StudyDraft } from "./study-draft.ts";

interface Props {
  readonly draft: StudyDraft;
  onChange(change: Partial<StudyDraft>): void;
}

export function SettingsCard({ draft, isPublished, onChange }: Props & { isPublished: boolean }): ReactNode {
  return (
    <Card title="Settings">
      <div className="pair roomy">
        <Field label="Name">
          <input maxLength={1000} value={draft.name} onChange={({ target }) => onChange({ name: target.value })} />
        </Field>
        {!isPublished && (
          <Field label="Study id" hint="Other systems know the study by this. It cannot be changed later.">
            <input
              required
              pattern=".*\S.*"
              maxLength={256}
              readOnly={draft.sentAs !== undefined}
              value={idOf(draft)}
              onChange={({ target }) => onChange({ id: target.value })}
            />
          </Field>
        )}
      </div>
      <div className="pair">
        <Field label="Places">
          <input
            type="number"
            min={0}
            placeholder="No limit"
            value={draft.places}
            onChange={({ target }) => onChange({ places: target.value })}
          />
        </Field>
        <Field label="Time limit in minutes" hint="Whoever takes longer loses their place.">
          <input
            type="number"
            min={0.01}
            max={35_000_000}
            step="any"
            placeholder="No limit"
            value={draft.minutes}
            onChange={({ target }) => onChange({ minutes: target.value })}
          />
        </Field>
        <Field label="Status">
          <Select value={draft.status} options={statusNames} onChange={(status) => onChange({ status })} />
        </Field>
      </div>
    </Card>
  );
}

export function ExclusionsCard({ id, draft: { excludes }, onChange }: Props & { id?: string }): ReactNode {
  // A study can exclude one that was never published here, and is known only from events.
  const [first] = useState(excludes);
  const studies = useStudies({ isLive: true });
  const published = (studies.data ?? []).map((study) => [study.id, study.name || study.id] as const);
  const others = new Map([...[...first, ...excludes].map((other) => [other, other] as const), ...published]);
  if (id !== undefined) others.delete(id);
  if (!studies.data && studies.error) return <Failure error={studies.error} retry={studies.refetch} />;
  if (others.size === 0) return null;
  const excluders = conflictsOf(id, [], studies.data).map((other) => `“${others.get(other)}”`);
  return (
    <Card title="Exclusions">
      <p className="muted">Nobody can take both this study and one that you tick.</p>
      <TickList
        options={others}
        ticked={excludes}
        searchLabel="Search studies"
        onChange={(ticked) => onChange({ excludes: ticked })}
      />
      {excluders.length > 0 && (
        <p className="muted fine">
          Ticked or not, it is excluded by the settings of {listSome(excluders, String, " and ")}.
        </p>
      )}
    </Card>
  );
}
