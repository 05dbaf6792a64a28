import { type ReactNode, useState } from "react";
import type { Question } from "../audience/link.ts";
import { filtersIn } from "../audience/tree.ts";
import { useAction } from "../shell/api.ts";
import { FormDialog } from "../ui/dialog.tsx";
import { Field, Select } from "../ui/fields.tsx";

const formats = { csv: "CSV, for spreadsheets", ndjson: "JSON Lines" };
const contents = { used: "Ids and the filters in this audience", ids: "Ids only", all: "Ids and every answer" };

export function ExportDialog({ question, onClose }: { question: Question; onClose: () => void }): ReactNode {
  const [format, setFormat] = useState<keyof typeof formats>("csv");
  const [content, setContent] = useState<keyof typeof contents>("used");
  const { criteria, activeWithinDays } = question;
  const download = useAction(async (client) => {
    const fields = { used: filtersIn(criteria), ids: [], all: undefined }[content];
    return (await client.export(criteria, { activeWithinDays, format, fields })).blob();
  });

  function onSuccess(file: Blob): void {
    const href = URL.createObjectURL(file);
    Object.assign(document.createElement("a"), { href, download: `audience.${format}` }).click();
    URL.revokeObjectURL(href);
    onClose();
  }

  return (
    <FormDialog
      title="Export the matches"
      confirm="Download"
      action={download}
      onSubmit={() => download.mutate(undefined, { onSuccess })}
      onClose={onClose}
    >
      <Field label="Columns">
        <Select value={content} options={contents} onChange={setContent} />
      </Field>
      <Field label="Format">
        <Select value={format} options={formats} onChange={setFormat} />
      </Field>
    </FormDialog>
  );
}
