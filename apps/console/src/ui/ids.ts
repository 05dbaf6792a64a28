/** An id in the usual style, such as "sleep-pilot" for "Sleep: pilot". */
export function idFrom(name: string): string {
  const words = name.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
  return [...words.join("-")].slice(0, 100).join("");
}

/** The id for a name, with a number after it if that is taken. */
export function freeId(name: string, fallback: string, taken: readonly string[]): string {
  const wanted = idFrom(name) || fallback;
  let id = wanted;
  for (let number = 2; taken.includes(id); number++) id = `${wanted}-${number}`;
  return id;
}

/** `crypto.randomUUID` is missing over plain HTTP. */
export function randomId(): string {
  return crypto.getRandomValues(new BigUint64Array(2)).reduce((id, part) => id + part.toString(36), "");
}
