import { type EligoClient, EligoError, type ErrorCode, type Undo } from "@eligo/client";
import type { ImportOptions, ImportProgress, ImportReport } from "@eligo/survey-reader";
import { plainError } from "./plain-words.ts";

// An import and its undo can take minutes, so both ask for a stream of progress lines.

interface Line<Report, Progress> {
  readonly progress?: Progress;
  readonly report?: Report;
  readonly error?: { readonly code: ErrorCode; readonly message: string; readonly hint?: string };
}

const accept = "application/x-ndjson";

export function sendFile(
  client: EligoClient,
  file: Blob,
  options: ImportOptions,
  onProgress: (progress: ImportProgress) => void,
): Promise<ImportReport> {
  const { columns, missing } = options;
  const response = client.request("POST", "/v1/imports", {
    query: { ...options, columns: columns && JSON.stringify(columns), missing: missing && JSON.stringify(missing) },
    headers: { accept, "content-type": "application/octet-stream" },
    body: file,
  });
  return reportIn(response, onProgress, "Try again: the corrections are kept, and no row is stored twice.");
}

export function undoImport(
  client: EligoClient,
  id: string,
  onProgress: (progress: { share: number }) => void,
): Promise<Undo> {
  const response = client.request("DELETE", `/v1/imports/${encodeURIComponent(id)}`, { headers: { accept } });
  return reportIn(response, onProgress, "Undo it again to finish.");
}

async function reportIn<Report, Progress>(
  response: Promise<Response>,
  onProgress: (progress: Progress) => void,
  hintIfCut: string,
): Promise<Report> {
  try {
    for await (const { progress, report, error } of linesOf<Line<Report, Progress>>(await response)) {
      if (report) return report;
      if (error) throw new EligoError(error.code, error.message, error);
      if (progress) onProgress(progress);
    }
  } catch (error) {
    throw plainError(error as Error);
  }
  throw new EligoError("unavailable", "The connection closed before the work ended.", { hint: hintIfCut });
}

async function* linesOf<Parsed>(response: Response): AsyncGenerator<Parsed> {
  const reader = (response.body as ReadableStream).pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    const lines = (unfinished + part.value).split("\n");
    unfinished = lines.pop() as string;
    for (const line of lines) yield JSON.parse(line);
  }
}
