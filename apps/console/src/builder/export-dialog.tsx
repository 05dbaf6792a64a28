import type { EligoClient } from "@eligo/client";
import { type ReactNode, useEffect, useState } from "react";
import type { Question } from "../audience/link.ts";
import { filtersIn } from "../audience/tree.ts";
import { useAction } from "../shell/api.ts";
import { FormDialog } from "../ui/dialog.tsx";
import { Field, Select } from "../ui/fields.tsx";

const formats = { csv: "CSV, for spreadsheets", ndjson: "JSON Lines" };
const contents = { used: "Ids and the filters in use", ids: "Ids only", all: "Ids and every answer" };

export function ExportDialog({ question, onClose }: { question: Question; onClose: () => void }): ReactNode {
  return (
    <DownloadDialog
      title="Export the matches"
      fileName="audience"
      filtersInUse={filtersIn(question.criteria)}
      choose={async () => question}
      onClose={onClose}
    />
  );
}

interface Props {
  readonly title: string;
  readonly fileName: string;
  readonly filtersInUse: readonly string[];
  /** Fields that `choose` depends on. */
  readonly children?: ReactNode;
  /** Says who is in the file. */
  choose(client: EligoClient): Promise<Question>;
  onClose(): void;
}

export function DownloadDialog({ title, fileName, filtersInUse, children, choose, onClose }: Props): ReactNode {
  const [format, setFormat] = useState<keyof typeof formats>("csv");
  const [content, setContent] = useState<keyof typeof contents>("used");
  const [cancelling] = useState(() => new AbortController());
  useEffect(() => () => cancelling.abort(), [cancelling]);
  const download = useAction(
    async (client) => {
      const { criteria, activeWithinDays } = await choose(client);
      const fields = { used: filtersInUse, ids: [], all: undefined }[content];
      return (await client.export(criteria, { activeWithinDays, format, fields })).blob();
    },
    [],
    cancelling.signal,
  );

  function save(file: Blob): void {
    const href = URL.createObjectURL(file);
    Object.assign(document.createElement("a"), { href, download: `${fileName}.${format}` }).click();
    URL.revokeObjectURL(href);
    onClose();
  }

  return (
    <FormDialog onlyReads title={title} confirm="Download" action={download} onDone={save} onClose={onClose}>
      {children}
      <Field label="Columns">
        <Select value={content} options={contents} onChange={setContent} />
      </Field>
      <Field label="Format">
        <Select value={format} options={formats} onChange={setFormat} />
      </Field>
    </FormDialog>
  );
}
