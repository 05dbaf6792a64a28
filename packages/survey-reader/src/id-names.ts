/** Best first: a person's id outlives the id of one response, so a second file can add to the same people. */
const tiers: readonly RegExp[] = [
  /^(?:participant|prolific|panell?ist|worker|teilnehmer|participante|deelnemer)(?:p?id|code|number|no|nr|nummer)$|^pid$|^idparticipante?$/,
  /^(?:respondent|subject|person|user|member)(?:id|code|number|no|nr)$/,
  /^(?:resp|response)id$/,
  /^(?:id|uu?id|guid|(?:record|case|unique|submission|customer|student|employee|patient|contact)id)$/,
  /^(?:participante?|respondent|subject|panell?ist|teilnehmer(?:in)?|proband|deelnemer|identifier|identifiant|identificador|kennung|token|идентификатор|участник|респондент|编号|編號|回答者id|아이디)$/,
];

/** From this rank on, a name is also used for other things, so the values must be all different too. */
export const weakIdRank = tiers.length - 1;

/** How likely a header is to name the participants' ids: 0 is likeliest, and most headers have no rank. */
export function idRank(header: string): number | undefined {
  const name = header
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");
  const rank = tiers.findIndex((tier) => tier.test(name));
  return rank < 0 ? undefined : rank;
}
