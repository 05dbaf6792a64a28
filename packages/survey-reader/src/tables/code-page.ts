import chardet from "chardet";
import iconv from "iconv-lite";

export const westernPage = "windows-1252";

const latinPages = [westernPage, "windows-1250", "windows-1254", "windows-1257", "macintosh"];
const otherPages = ["windows-1251", "shift_jis", "gb18030", "euc-kr", "big5", "windows-1253", "windows-1255"];

/** The detector names the ISO twin of a Windows page whenever a sample happens to fit both. */
const windowsTwins: Readonly<Record<string, string>> = {
  "iso-8859-1": westernPage,
  "iso-8859-2": "windows-1250",
  "iso-8859-7": "windows-1253",
  "iso-8859-8": "windows-1255",
  "iso-8859-9": "windows-1254",
};

/** Below this the detector has seen too little text to be believed. */
const leastConfidence = 20;

/** What a wrong page makes of words: undefined bytes, symbols among letters, a capital after a small letter, two scripts in one word. */
const garbled =
  /[\ufffd\p{Cc}\p{Co}\uff61-\uff9f]|\p{L}[^\0-\x7f\p{L}\p{M}\p{Z}’´–—…·、。，・]\p{L}|\p{Ll}(?=[^\0-\x7f])\p{Lu}|[A-Za-z][\p{sc=Cyrl}\p{sc=Grek}\p{sc=Hebr}]|\p{sc=Hang}\p{sc=Han}/gu;

/** The likeliest legacy encoding of some passages, each a string of bytes with at least one beyond ASCII. */
export function guessCodePage(passages: readonly string[]): string {
  const raw = passages.join(" ");
  const bytes = Buffer.from(raw, "latin1");
  const latin = isLatin(raw);
  const detected = chardet
    .analyse(bytes)
    .filter(({ confidence }) => confidence >= leastConfidence)
    .map(({ name }) => windowsTwins[name.toLowerCase()] ?? name.toLowerCase())
    .filter((page) => iconv.encodingExists(page) && !page.startsWith("utf") && latinPages.includes(page) === latin);
  const scored = [...detected, ...(latin ? latinPages : otherPages)].map((page) => {
    const text = iconv.decode(bytes, page);
    // Western text is full of names and loan words that resemble other languages, so it takes more to leave it.
    const unfounded =
      latin && page !== westernPage && !/[ąęłśżźčěřšžůőűğışāēīūėįų].*[ąęłśżźčěřšžůőűğışāēīūėįų]/su.test(text);
    return { page, faults: (text.match(garbled)?.length ?? 0) + (unfounded ? 0.5 : 0) };
  });
  return scored.reduce((best, next) => (next.faults < best.faults ? next : best)).page;
}

/** In Latin script, the letters beyond ASCII stand alone or in pairs. In any other, they make whole words. */
function isLatin(raw: string): boolean {
  const all = raw.match(/[\x80-\xff]/g)?.length ?? 0;
  const inRuns = raw.match(/[\x80-\xff]{3,}|(?:[\x81-\x9f][\x40-\xfc]){3,}/g)?.join("").length ?? 0;
  return inRuns < all / 2;
}
