import { tooLarge } from "../../faults.ts";
import { maxColumns, type OnRead, type Row, type Table } from "../table.ts";
import type { Upload } from "../text-file.ts";
import { readCases, readRange } from "./cases.ts";
import { readDictionary } from "./dictionary.ts";
import { chooseDecoder } from "./encoding.ts";
import { withResponseSets } from "./response-sets.ts";
import { variablesOf } from "./variables.ts";

const maxDictionaryBytes = 32 * 2 ** 20;

/** An SPSS file, sav or zsav. The variables' names are its header, and each case's number is its line. */
export async function savTable(upload: Upload, encoding: string | undefined, maxUnpackedBytes: number): Promise<Table> {
  const dictionary = readDictionary(await readRange(upload, 0, maxDictionaryBytes));
  const decoder = chooseDecoder(dictionary, encoding);
  const variables = withResponseSets(variablesOf(dictionary, decoder), dictionary, decoder);
  if (variables.length > maxColumns) throw tooLarge(`The file has more than ${maxColumns} variables.`);

  async function* rows(onRead?: OnRead): AsyncGenerator<Row[]> {
    yield [{ line: 0, cells: variables.map(({ name }) => name) }];
    let line = 0;
    for await (const cases of readCases(upload, dictionary, maxUnpackedBytes, onRead)) {
      yield cases.map((bytes) => ({ line: ++line, cells: variables.map(({ read }) => read(bytes)) }));
    }
  }
  const { warnings } = decoder;
  return { file: { format: "sav", encoding: decoder.encoding }, origin: "survey", warnings, variables, rows };
}
