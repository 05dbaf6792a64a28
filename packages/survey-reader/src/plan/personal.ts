import type { Column } from "./columns.ts";
import { meaningOf } from "./names.ts";

const personName =
  /^(?:(?:recipient|respondent|participant|contact)-)?(?:(?:first|last|full|given|family|middle|sur)-?)?name$|^(?:vorname|nachname|prenom|apellidos?)$/;
const streetAddress = /^(?:(?:street|home|postal|mailing)-)?address(?:-(?:line-)?\d)?$|^street$/;

/** Why a column identifies a person, if it does. A header alone is not enough: "Phone" may ask which kind. */
export function personalKind({ name, header, parts, profile }: Column): string | undefined {
  const words = meaningOf(name);
  const names = [words, meaningOf(header), meaningOf(parts?.option ?? "")];
  const most = (count: number): boolean => count > 0 && count >= profile.count / 2;
  const numbers = profile.numbers.units.get("") ?? 0;
  if (most(profile.emails) || (profile.emails > 0 && /e-?mail/.test(words))) return "e-mail addresses";
  if (most(profile.addresses)) return "IP addresses";
  if (most(profile.coordinates)) return "coordinates";
  if (most(numbers) && /latitude|longitude|(?:^|-)(?:lat|lng|lon|gps)$|^long$/.test(words)) return "coordinates";
  if (most(profile.telephones) && /phone|mobile|telefon|whatsapp|(?:^|-)(?:tel|cell)(?:-|$)/.test(words))
    return "telephone numbers";
  if (names.some((one) => personName.test(one))) return "names";
  return names.some((one) => streetAddress.test(one)) ? "street addresses" : undefined;
}
