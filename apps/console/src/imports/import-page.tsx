import { type DragEvent, type ReactNode, useState } from "react";
import { Icon } from "../ui/icon.tsx";
import { PageHead } from "../ui/layout.tsx";
import { ImportList } from "./import-list.tsx";
import { Plan } from "./plan.tsx";

export function ImportPage(): ReactNode {
  const [file, setFile] = useState<File>();
  return (
    <>
      <PageHead title="Import a survey" lead="One row for each participant. Nothing is stored until you confirm.">
        {file && (
          <button type="button" onClick={() => setFile(undefined)}>
            Choose another file
          </button>
        )}
      </PageHead>
      {file ? <Plan file={file} /> : <DropZone onFile={setFile} />}
      {!file && <ImportList />}
    </>
  );
}

function DropZone({ onFile }: { onFile: (file?: File) => void }): ReactNode {
  const [isOver, setOver] = useState(false);

  function onDrag(event: DragEvent): void {
    event.preventDefault();
    setOver(event.type === "dragover");
    if (event.type === "drop") onFile(event.dataTransfer.files[0]);
  }

  return (
    <label
      className={isOver ? "drop empty over" : "drop empty"}
      onDragOver={onDrag}
      onDragLeave={onDrag}
      onDrop={onDrag}
    >
      <input type="file" aria-label="Survey file" onChange={(event) => onFile(event.target.files?.[0])} />
      <span className="emblem">
        <Icon name="upload" />
      </span>
      <strong>Drop a survey export here</strong>
      <span className="muted">CSV, Excel, SPSS or JSON, zipped or not, just as your survey tool wrote it.</span>
      <span className="button primary">Choose a file</span>
    </label>
  );
}
