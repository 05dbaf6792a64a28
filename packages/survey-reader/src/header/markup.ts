import { decodeHTMLStrict } from "entities/decode";

// Survey editors keep a question as HTML, and some exports write it out like that. Only the names of real elements
// count, so that "<none>" or "a <b and c> d" stays as it is.

const hidden = /<(style|script)\b[^<>]*>.*?<\/\1>|<!--.*?-->/gi;
const attributes = String.raw`(?:\s+[\w:-]+=(?:"[^"]*"|'[^']*'|[^\s<>]*))*\s*/?`;
const tag = (names: string): RegExp => new RegExp(`</?(?:${names.replaceAll(" ", "|")})${attributes}>`, "gi");
const insideLine = tag("a abbr b big code em font i ins mark o:p s small span strike strong sub sup u");
const betweenLines = tag("blockquote br center div h[1-6] hr iframe img label li ol p table tbody td th thead tr ul");

/** A header as a participant saw it. Filter ids are made from the header as it is written. */
export function withoutMarkup(text: string): string {
  if (!/[<&]/.test(text)) return text;
  const plain = text.replace(hidden, " ").replace(betweenLines, " ").replace(insideLine, "");
  return decodeHTMLStrict(plain).replace(/\s+/g, " ").trim();
}
