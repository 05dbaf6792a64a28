import { type Answering, ranked } from "./question-drafts.ts";

// ISO 3166 codes, the commonest homes first. Their names and languages come from the runtime's own locale data.
const codes = `
  GB US ZA CA PL PT AU DE IT MX ES NL GR FR IE HU CL IN KE NZ SE BR BE CZ FI AT IL DK EE SI CH NO LV JP KR NG PH TR RO HR
  AR CO SK BG LT SG MY ID VN EG MA PK BD UA RS PE TH GH LU IS CY MT AE SA CN TW HK LK NP UY EC CR DO JM TT TN DZ UG TZ ZW
  AF AL AD AO AG AM AZ BS BH BB BY BZ BJ BT BO BA BW BN BF BI CV KH CM CF TD KM CG CD CI CU DJ DM SV GQ ER SZ ET FJ GA GM
  GE GD GT GN GW GY HT HN IR IQ JO KZ KI KW KG LA LB LS LR LY LI MG MW MV ML MH MR MU FM MD MC MN ME MZ MM NA NR NI NE MK
  OM PW PS PA PG PY QA RU RW KN LC VC WS SM ST SN SC SL SB SO SS SD SR SY TJ TL TG TO TM TV UZ VU VE YE ZM PR GL FO GI BM
`
  .trim()
  .split(/\s+/);

function namesOf(type: "region" | "language", of: readonly string[]): Answering {
  const names = new Intl.DisplayNames("en", { type });
  return ranked(
    "choice",
    of.map((code) => names.of(code) ?? code),
    1.3,
  );
}

export function countries(): Answering {
  return namesOf("region", codes);
}

/** Each country's main language, in the same order, so that both can follow one trait. */
export function languages(): Answering {
  return namesOf(
    "language",
    codes.map((code) => new Intl.Locale(`und-${code}`).maximize().language),
  );
}
