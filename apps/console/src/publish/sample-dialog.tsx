import { type Audience, type EligoClient, EligoError, type QuotaFields, select } from "@eligo/client";
import { type ReactNode, useState } from "react";
import type { Question } from "../audience/link.ts";
import { filtersIn } from "../audience/tree.ts";
import { DownloadDialog } from "../builder/export-dialog.tsx";
import { everyPage } from "../shell/catalogue.ts";
import { Field, Select } from "../ui/fields.tsx";
import { counted, formatCount } from "../ui/format.ts";
import { scaledTo } from "./quota-draft.ts";

/** Whom a sample is drawn from, and the places that it is meant for. */
export interface SampleFrame {
  readonly criteria: Audience;
  readonly places: number;
  readonly quotas: readonly QuotaFields[];
}

interface Props {
  readonly cells: readonly { readonly criteria: Audience }[];
  readonly size: number | null;
  readonly activeWithinDays: number | null;
  readFrame(client: EligoClient): Promise<SampleFrame>;
  onClose(): void;
}

export function SampleDialog({ cells, activeWithinDays: days, readFrame, onClose, ...first }: Props): ReactNode {
  const [typedSize, setSize] = useState(String(first.size || 100));
  const [among, setAmong] = useState<"everyone" | "active">("everyone");
  const [seed, setSeed] = useState(() => String(1 + Math.floor(Math.random() * 9999)));

  async function draw(client: EligoClient): Promise<Question> {
    const size = Number(typedSize);
    const { criteria, places, quotas } = await readFrame(client);
    const sample = { size, seed: seed.trim(), quotas: quotas.map((quota) => scaledTo(size, quota, places)) };
    const options = { activeWithinDays: among === "active" ? days : null, sample, fields: [], limit: 10_000 };
    const pages = await everyPage((cursor) => client.search(criteria, { ...options, cursor })).catch((error) => {
      throw error instanceof EligoError && error.largest !== undefined ? tooFew(size, error.largest) : error;
    });
    const ids = pages.flatMap(({ participants }) => participants.map(({ id }) => id));
    if (ids.length < size) throw tooFew(size, ids.length);
    return { criteria: select("participant-id", ids), activeWithinDays: null };
  }

  return (
    <DownloadDialog
      title="Draw a sample"
      fileName="sample"
      filtersInUse={[...new Set(cells.flatMap((cell) => filtersIn(cell.criteria)))]}
      choose={draw}
      onClose={onClose}
    >
      <p className="muted">
        People to invite, drawn at random from those who could take the study{cells.length > 0 && ", to fit its quotas"}
        . It reserves no places.
      </p>
      <div className="pair">
        <Field label="Sample size">
          <input type="number" required min={1} value={typedSize} onChange={({ target }) => setSize(target.value)} />
        </Field>
        <Field label="Seed" hint="The same seed repeats a draw.">
          <input required value={seed} onChange={({ target }) => setSeed(target.value)} />
        </Field>
      </div>
      {days !== null && (
        <Field label="Draw from">
          <Select
            value={among}
            options={{ everyone: "Everyone", active: `Those active in the last ${counted(days, "day")}` }}
            onChange={setAmong}
          />
        </Field>
      )}
    </DownloadDialog>
  );
}

function tooFew(size: number, largest: number): Error {
  return new Error(
    `There are too few people for a sample of ${formatCount(size)}. Only ${formatCount(largest)} of them can be found.`,
  );
}
