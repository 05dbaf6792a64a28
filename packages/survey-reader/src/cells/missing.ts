/** What Prolific writes in place of an answer that it may no longer share. It outlives a merge into another file. */
const withheldMarkers = ["CONSENT_REVOKED", "DATA_EXPIRED"];

/** Written by programs, never by participants. Their case is exact, because Nan and Null are names. */
const machineMarkers = new Set(
  [
    ...withheldMarkers,
    "NULL null NaN nan NaT <NA> \\N",
    "#N/A #NULL! #DIV/0! #VALUE! #REF! #NAME? #NUM! #NV #WERT!",
    "NA N/A n/a N/a n.a. N.A.",
  ].flatMap((markers) => markers.split(" ")),
);

/** No answer among numbers or dates, but possibly an answer among words. */
const placeholders = new Set(["-", "--", "---", "–", "—", ".", "..", "?", "na", "k.A.", "k. A."]);

const regions = new Intl.DisplayNames("en", { type: "region", fallback: "none" });

export function isMissingMarker(text: string): boolean {
  return machineMarkers.has(text);
}

export function isPlaceholder(text: string): boolean {
  return placeholders.has(text);
}

/** `{{%PROLIFIC_PID%}}`, `${e://Field/id}`, `[id_value]`, `%CODE%` or `<id>`, also as a link spells them. */
const templateField = /^(?:[$#]?\{.*\}|\[[a-z_ -]+\]|%[a-z_]+%|<[a-z_ -]+>|(?:\$|%24)?%7B.*%7D)$/i;

/** Whether a survey's link was opened with the place for the id still unfilled. Many people share such an "id". */
export function isUnfilledTemplate(text: string): boolean {
  const isBracedGuid = /^\{[\da-f-]+\}$/i;
  return templateField.test(text) && !isBracedGuid.test(text);
}

/** "NA" is Namibia among country codes, and North America among those of regions. */
export function naIsAnAnswer(title: string, otherValues: readonly string[]): boolean {
  const codes = otherValues.filter((value) => /^[A-Z]{2,5}$/.test(value));
  if (codes.length < otherValues.length * 0.8) return false;
  if (/country|countries|nationality|citizen|region|continent|market|\biso|\bland\b|pa[yií]s/i.test(title)) return true;
  if (codes.some((code) => ["EMEA", "APAC", "LATAM"].includes(code))) return true;
  const countries = codes.filter((code) => code.length === 2 && regions.of(code) !== undefined);
  return countries.length > 0 && countries.length >= codes.length * 0.75;
}
