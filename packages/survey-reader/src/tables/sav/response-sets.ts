import type { SetMember } from "../table.ts";
import type { Dictionary } from "./dictionary.ts";
import type { Decoder } from "./encoding.ts";
import type { SavVariable } from "./variables.ts";

// Each set is one line, in which a text follows its length in bytes:
//   $drinks=C 6 Drinks b1 b2               each variable holds one of the chosen options
//   $travel=D1 1 6 Travel m1 m2            each variable is an option, named by its label, and 1 is a tick
//   $travel=E 1 1 1 6 Travel m1 m2         the same, but an option is named by the label of the tick

const setRecords = [7, 19];

interface StoredSet {
  readonly kind: string;
  readonly question: string;
  readonly tick?: string;
  readonly names: readonly string[];
}

/** The variables, each with the first set that it is in. The cases do not depend on sets, so a damaged one is ignored. */
export function withResponseSets(
  variables: readonly SavVariable[],
  { extensions }: Dictionary,
  decoder: Decoder,
): SavVariable[] {
  const byName = new Map(
    (["name", "shortName"] as const).flatMap((key) => variables.map((one) => [one[key].toLowerCase(), one] as const)),
  );
  const lines = setRecords.flatMap((number) => extensions.get(number)?.toString("latin1").split("\n") ?? []);
  const members = new Map<SavVariable, SetMember>();
  for (const stored of lines.flatMap((line) => readSet(line, decoder) ?? [])) {
    const set = { question: stored.question };
    for (const variable of stored.names.flatMap((name) => byName.get(name.toLowerCase()) ?? [])) {
      if (!members.has(variable)) members.set(variable, { set, box: boxOf(variable, stored) });
    }
  }
  return variables.map((variable) => ({ ...variable, inSet: members.get(variable) }));
}

/** `line` has one character for each byte. */
function readSet(line: string, { decode }: Decoder): StoredSet | undefined {
  const [start, name = "", kind = ""] = /^\$([^=]+)=(?:([CDE])(?:(?<=E) \d+)?)/.exec(line) ?? [];
  if (!start) return undefined;
  const decoded = (text: string): string => decode(Buffer.from(text, "latin1"));
  let rest = line.slice(start.length);
  const nextText = (): string => {
    const [length = ""] = /^ ?\d+ /.exec(rest) ?? [];
    const text = rest.slice(length.length, length.length + Number(length));
    rest = rest.slice(length.length + text.length);
    return decoded(text);
  };
  const tick = kind === "C" ? undefined : nextText();
  const question = nextText() || decoded(name);
  return { kind, question, tick, names: rest.trim().split(" ").map(decoded) };
}

function boxOf({ name, label, valueLabels }: SavVariable, { kind, tick }: StoredSet): SetMember["box"] {
  if (tick === undefined) return undefined;
  const tickLabel = valueLabels?.labelOf(Number(tick)) || valueLabels?.labelOf(tick);
  return { option: (kind === "E" && tickLabel) || label || name, tickedCell: tickLabel || tick };
}
