import { type EligoClient, EligoError, type ErrorCode } from "@eligo/client";
import type { ImportOptions, ImportProgress, ImportReport } from "@eligo/survey-reader";

interface Line {
  readonly progress?: ImportProgress;
  readonly report?: ImportReport;
  readonly error?: { readonly code: ErrorCode; readonly message: string; readonly hint?: string };
}

export async function sendFile(
  client: EligoClient,
  file: Blob,
  options: ImportOptions,
  onProgress?: (progress: ImportProgress) => void,
): Promise<ImportReport> {
  const response = await client.request("POST", "/v1/imports", {
    query: { ...options, columns: options.columns && JSON.stringify(options.columns) },
    headers: { accept: "application/x-ndjson", "content-type": "application/octet-stream" },
    body: file,
  });
  for await (const { progress, report, error } of linesOf(response)) {
    if (report) return report;
    if (error) throw new EligoError(error.code, error.message, error);
    if (progress) onProgress?.(progress);
  }
  throw new EligoError("unavailable", "The connection closed before the import ended.", {
    hint: "Send the file again: rows that were stored are not stored twice.",
  });
}

async function* linesOf(response: Response): AsyncGenerator<Line> {
  const reader = (response.body as ReadableStream).pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    const lines = (unfinished + part.value).split("\n");
    unfinished = lines.pop() as string;
    for (const line of lines) yield JSON.parse(line);
  }
}
