import { mkdtemp, open, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { EligoError } from "@eligo/schema";

export interface Spooled {
  readonly path: string;
  remove(): Promise<void>;
}

/** Saves an upload where only this user can read it, because a survey is read several times. */
export async function spool(body: Readable, declaredBytes: number, limit: number): Promise<Spooled> {
  if (declaredBytes > limit) throw tooLarge(limit);
  const folder = await mkdtemp(join(tmpdir(), "eligo-import-"));
  const spooled = { path: join(folder, "upload"), remove: () => rm(folder, { recursive: true, force: true }) };
  try {
    await save(body, spooled.path, limit);
    return spooled;
  } catch (error) {
    await spooled.remove();
    // The rest is read and thrown away, since a client that is still sending would not see the reply.
    body.resume();
    throw body.errored ? new EligoError("invalid_request", "The upload was cut short.") : error;
  }
}

async function save(body: Readable, path: string, limit: number): Promise<void> {
  const file = await open(path, "wx");
  try {
    let size = 0;
    for await (const bytes of body.iterator({ destroyOnReturn: false })) {
      size += bytes.length;
      if (size > limit) throw tooLarge(limit);
      await file.appendFile(bytes);
    }
  } finally {
    await file.close();
  }
}

function tooLarge(limit: number): EligoError {
  return new EligoError("limit_exceeded", `An import may be at most ${limit} bytes.`, {
    status: 413,
    hint: "Import it in parts, each with the header.",
  });
}
