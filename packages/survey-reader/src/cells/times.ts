export interface DateAndTime {
  readonly date: string;
  /** As it follows an ISO date, such as `T21:14:00-05:00`. It is empty if there is no time. */
  readonly time: string;
  readonly ignoredZone?: string;
}

/** CST, IST, BST and AST are missing on purpose: each is the name of several zones. */
const zonesByOffset: Readonly<Record<string, readonly string[]>> = {
  Z: ["z", "utc", "gmt", "wet", "wez", "coordinated universal time", "koordinierte weltzeit"],
  "-10:00": ["hst"],
  "-09:00": ["akst"],
  "-08:00": ["pst", "akdt", "pacific standard time"],
  "-07:00": ["pdt", "mst", "pacific daylight time", "mountain standard time"],
  "-06:00": ["mdt", "mountain daylight time", "central standard time"],
  "-05:00": ["est", "cdt", "central daylight time", "eastern standard time"],
  "-04:00": ["edt", "eastern daylight time"],
  "+01:00": ["cet", "mez", "west", "wesz", "central european standard time", "mitteleuropäische normalzeit"],
  "+02:00": ["cest", "mesz", "eet", "oez", "sast", "central european summer time", "mitteleuropäische sommerzeit"],
  "+03:00": ["eest", "oesz", "eat"],
  "+08:00": ["awst", "hkt", "sgt"],
  "+09:00": ["jst", "kst"],
  "+10:00": ["aest"],
  "+11:00": ["aedt"],
  "+12:00": ["nzst"],
  "+13:00": ["nzdt"],
};

const offsets = new Map(
  Object.entries(zonesByOffset).flatMap(([offset, zones]) => zones.map((zone) => [zone, offset] as const)),
);

const beforeTime = /,? (?:at |um |à |a las |às |om |alle |kl\.? |klo |pukul |ore |- )?|t/;
const clock = /(?<hour>\d\d?)[:h.](?<minute>\d\d)(?:[:.](?<second>\d\d)(?:[.,]\d+)?)?(?: uhr)?/;
const halfOfDay = /(?<half>[ap])\.? ?m\.?|(?<germanHalf>vorm|nachm)\.?/;
const writtenOffset = /(?:z|utc|gmt)? ?(?<sign>[+-])(?<hours>\d\d?):?(?<minutes>\d\d)?(?: \([^()]+\))?/;
const zoneName = /\(?(?<zone>z|utc|[a-z]{2,4}[tz]|\p{L}[\p{L} ]*(?: time|zeit))\)?/u;

const timeOfDay = new RegExp(
  `(?:${beforeTime.source})${clock.source} ?(?:${halfOfDay.source})? ?(?:${writtenOffset.source}|${zoneName.source})?$`,
  "u",
);

/** Parts a timestamp, in small letters and with single spaces, into its date and its time of day. */
export function splitOffTime(text: string): DateAndTime {
  const found = timeOfDay.exec(text);
  if (!found?.groups) return { date: text, time: "" };
  const { hour = "", minute, second = "00", half, germanHalf, sign, hours = "", minutes = "00", zone } = found.groups;
  const isAfternoon = half === "p" || germanHalf === "nachm";
  const fullHour = (half ?? germanHalf) ? (Number(hour) % 12) + (isAfternoon ? 12 : 0) : hour;
  const offset = sign ? `${sign}${hours.padStart(2, "0")}:${minutes}` : offsets.get(zone ?? "");
  return {
    date: text.slice(0, found.index),
    time: `T${String(fullHour).padStart(2, "0")}:${minute}:${second}${offset ?? ""}`,
    ignoredZone: offset ? undefined : zone,
  };
}
