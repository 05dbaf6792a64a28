import { createReadStream } from "node:fs";
import { promisify } from "node:util";
import { inflate } from "node:zlib";
import { tooLarge } from "../../faults.ts";
import { maxRowBytes, type OnRead } from "../table.ts";
import type { Upload } from "../text-file.ts";
import { Cursor, damaged } from "./cursor.ts";
import { type Dictionary, slotBytes } from "./dictionary.ts";
import { systemMissing } from "./variables.ts";

/** The bytes that stand for a slot in a compressed file. Any other is a small whole number. */
const codes = { nothing: 0, end: 252, uncompressed: 253, spaces: 254, systemMissing: 255 };

const chunkBytes = 2 ** 16;

/** The bytes of each case, in batches, however the file is compressed. */
export async function* readCases(
  upload: Upload,
  dictionary: Dictionary,
  maxUnpackedBytes: number,
  onRead?: OnRead,
): AsyncGenerator<Buffer[]> {
  const stored =
    dictionary.compression === "zlib"
      ? inflatedChunks(upload, dictionary, maxUnpackedBytes, onRead)
      : storedChunks(upload, dictionary.end, onRead);
  const caseBytes = dictionary.slots * slotBytes;
  let waiting: Buffer = Buffer.alloc(0);
  let count = 0;
  for await (const slots of dictionary.compression === "none" ? stored : expandCodes(stored, dictionary)) {
    waiting = Buffer.concat([waiting, slots]);
    const cases: Buffer[] = [];
    for (; waiting.length >= caseBytes; waiting = waiting.subarray(caseBytes))
      cases.push(waiting.subarray(0, caseBytes));
    count += cases.length;
    yield cases;
  }
  if (count < dictionary.cases) throw damaged(`it ends after ${count} of its ${dictionary.cases} cases`);
  if (waiting.length > 0 && count !== dictionary.cases) throw damaged(`case ${count + 1} is cut short`);
}

/** Fewer bytes than `length` where the file ends first. */
export async function readRange({ path, size }: Upload, start: number, length: number): Promise<Buffer> {
  if (!(start >= 0 && start < size && length > 0)) throw damaged("a part of it lies outside the file");
  const chunks: Buffer[] = [];
  for await (const bytes of createReadStream(path, { start, end: Math.min(start + length, size) - 1 }))
    chunks.push(bytes);
  return Buffer.concat(chunks);
}

async function* storedChunks({ path, size }: Upload, start: number, onRead?: OnRead): AsyncGenerator<Buffer> {
  const stream = createReadStream(path, { start });
  for await (const bytes of stream) {
    yield bytes;
    onRead?.((start + stream.bytesRead) / size);
  }
}

/** A zsav file has its codes in blocks, and a table of those blocks at its end. */
async function* inflatedChunks(
  upload: Upload,
  { end, isBigEndian }: Dictionary,
  maxBytes: number,
  onRead?: OnRead,
): AsyncGenerator<Buffer> {
  const header = new Cursor(await readRange(upload, end, 24), isBigEndian);
  header.long(); // Its own offset.
  const table = new Cursor(await readRange(upload, header.long(), Math.min(header.long(), maxRowBytes)), isBigEndian);
  table.bytes(20); // The bias again, a zero, and the usual size of a block.
  const blocks = table.repeat(table.int(), () => {
    table.long(); // Where the block would be if it were not packed.
    return { offset: table.long(), unpackedBytes: table.int(), packedBytes: table.int() };
  });

  let total = 0;
  for (const { offset, packedBytes } of blocks) {
    const packed = await readRange(upload, offset, Math.min(packedBytes, maxRowBytes));
    const block = await promisify(inflate)(packed, { maxOutputLength: maxRowBytes }).catch((error: Error) => {
      throw damaged(error.message);
    });
    total += block.length;
    if (total > maxBytes) throw tooLarge(`The file unpacks to more than ${maxBytes} bytes.`, "Import it in parts.");
    for (let start = 0; start < block.length; start += chunkBytes) yield block.subarray(start, start + chunkBytes);
    onRead?.((offset + packed.length) / upload.size);
  }
}

/** Compressed slots come in groups: eight codes, and then the slots that those codes leave uncompressed. */
async function* expandCodes(chunks: AsyncIterable<Buffer>, { bias, isBigEndian }: Dictionary): AsyncGenerator<Buffer> {
  let waiting: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = Buffer.concat([waiting, chunk]);
    const slots = Buffer.alloc(bytes.length * slotBytes);
    let read = 0;
    let written = 0;
    while (read + groupBytes(bytes, read) <= bytes.length) {
      const group = bytes.subarray(read, read + slotBytes);
      read += slotBytes;
      for (const code of group) {
        if (code === codes.nothing) continue;
        if (code === codes.end) return yield slots.subarray(0, written);
        const number = code === codes.systemMissing ? systemMissing : code - bias;
        if (code === codes.uncompressed) read += bytes.copy(slots, written, read, read + slotBytes);
        else if (code === codes.spaces) slots.fill(" ", written, written + slotBytes);
        else if (isBigEndian) slots.writeDoubleBE(number, written);
        else slots.writeDoubleLE(number, written);
        written += slotBytes;
      }
    }
    waiting = bytes.subarray(read);
    yield slots.subarray(0, written);
  }
  if (waiting.some((code) => code !== codes.nothing && code !== codes.end)) throw damaged("its last case is cut short");
}

function groupBytes(bytes: Buffer, start: number): number {
  let size = slotBytes;
  // Some writers leave stale codes after the one that ends the file.
  for (let index = start; index < start + slotBytes && bytes[index] !== codes.end; index++)
    if (bytes[index] === codes.uncompressed) size += slotBytes;
  return size;
}
