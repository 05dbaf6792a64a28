import { defaultLimits, type Limits } from "@eligo/schema";
import { z } from "zod";

const wholeNumber = (least: number, most = Number.MAX_SAFE_INTEGER) =>
  z.string().regex(/^\d+$/, "expected a whole number").transform(Number).pipe(z.number().min(least).max(most));

const address = (...schemes: string[]) =>
  z.string().regex(new RegExp(`^(${schemes.join("|")})://`), `expected an address that starts with ${schemes[0]}://`);

/** An origin is a scheme, a host and a port. It is kept as a browser spells it, since origins are compared exactly. */
const origin = z
  .string()
  .trim()
  .regex(/^https?:\/\/[^/?#*@\s]+\/?$/i, { error: "expected an origin such as https://app.example.org", abort: true })
  .refine((text) => URL.canParse(text), "expected a valid host and port")
  .transform((text) => new URL(text).origin);

/** WebAssembly has 4 GB, and requests need some of that to work in. */
export const maxBitmapMemoryMb = 3000;

/** Every setting. docs/operations.md has the same table, and a test holds the two together. */
export const settingsSchema = z.object({
  DATABASE_URL: address("postgres", "postgresql").optional(),
  REDIS_URL: address("redis", "rediss").optional(),
  ELIGO_READ_DATABASE_URL: address("postgres", "postgresql").optional(),
  ELIGO_DATABASE_WAIT_SECONDS: wholeNumber(0, 3600).default(60),
  ELIGO_PREPARED_STATEMENTS: z.enum(["auto", "on", "off"]).default("auto"),
  ELIGO_DATA_DIR: z.string().default(".eligo"),
  ELIGO_EVENT_STORE: z.enum(["postgres", "dynamodb"]).default("postgres"),
  ELIGO_DYNAMODB_TABLE: z
    .string()
    .regex(/^[\w.-]{3,255}$/, "expected a table name")
    .optional(),
  ELIGO_DYNAMODB_PROJECTOR: z.enum(["serve", "lambda"]).default("serve"),
  ELIGO_ENGINE: z.enum(["auto", "bitmap", "sql"]).default("auto"),
  ELIGO_BITMAP_MEMORY_MB: z
    .string()
    .regex(/^\d+(\.\d+)?$/, "expected a number")
    .transform(Number)
    .pipe(z.number().max(maxBitmapMemoryMb))
    .default(1400),
  ELIGO_ACTIVE_WITHIN_DAYS: z
    .union([wholeNumber(0), z.enum(["none", "null"]).transform(() => null)], {
      error: 'expected a whole number or "none"',
    })
    .default(90),
  ELIGO_ADMIN_KEY: z
    .string()
    .regex(/^[!-~]+$/, "expected printable ASCII without spaces")
    .optional(),
  ELIGO_ALLOWED_ORIGINS: z
    .string()
    .transform((list) => list.split(","))
    .pipe(z.array(origin))
    .default([]),
  ELIGO_MIN_COUNT: wholeNumber(0).default(10),
  ELIGO_RATE_LIMIT: wholeNumber(0).default(10_000),
  ELIGO_MAX_BACKLOG: wholeNumber(0).default(200_000),
  ELIGO_WAIT_SECONDS: wholeNumber(1, 3600).default(60),
  ELIGO_STATEMENT_TIMEOUT_SECONDS: wholeNumber(1, 3600).default(60),
  ELIGO_SOLVER_SECONDS: wholeNumber(0, 3600).default(5),
  ELIGO_FEED_RETENTION_SECONDS: wholeNumber(1, 604_800).default(600),
  ELIGO_MAX_AUDIENCE_DEPTH: wholeNumber(1, 500).default(defaultLimits.audienceDepth),
  ELIGO_MAX_AUDIENCE_CRITERIA: wholeNumber(1, 50_000).default(defaultLimits.audienceCriteria),
  ELIGO_MAX_AUDIENCE_VALUES: wholeNumber(1, 10_000_000).default(defaultLimits.audienceValues),
  ELIGO_MAX_LIVE_CRITERIA_BYTES: wholeNumber(1).default(defaultLimits.liveCriteriaBytes),
  ELIGO_MAX_WORKSPACE_CRITERIA_BYTES: wholeNumber(1).default(defaultLimits.workspaceCriteriaBytes),
  ELIGO_MAX_AUDIENCE_TEXT: wholeNumber(1, 100_000).default(defaultLimits.audienceText),
  ELIGO_MAX_BODY_BYTES: wholeNumber(1, 2 ** 28).default(defaultLimits.bodyBytes),
  ELIGO_MAX_EVENTS_PER_REQUEST: wholeNumber(1).default(defaultLimits.eventsPerRequest),
  // Postgres cannot index the words of a text much longer than this.
  ELIGO_MAX_RESPONSE_BYTES: wholeNumber(1, 2 ** 18).default(defaultLimits.responseBytes),
  ELIGO_MAX_EVENT_BYTES: wholeNumber(1, 2 ** 25).default(defaultLimits.eventBytes),
  ELIGO_MAX_IMPORT_BYTES: wholeNumber(1).default(defaultLimits.importBytes),
  ELIGO_LOG_LEVEL: z.enum(["info", "warn", "error", "silent"]).default("info"),
  ELIGO_URL: address("http", "https").default("http://127.0.0.1:7400"),
  ELIGO_KEY: z.string().optional(),
});

export type Settings = z.output<typeof settingsSchema>;

type Environment = Readonly<Record<string, string | undefined>>;

/** Names every wrong setting at once. It never repeats a value, which may hold a password. An empty one is unset. */
export function readSettings(environment: Environment): Settings {
  const result = settingsSchema.safeParse(Object.fromEntries(Object.entries(environment).filter(([, value]) => value)));
  const faults = result.error?.issues.map(({ path, message }) => `${String(path[0])}: ${message}`) ?? [];
  if (environment.ELIGO_EVENT_STORE === "dynamodb" && !environment.ELIGO_DYNAMODB_TABLE) {
    faults.push("ELIGO_DYNAMODB_TABLE: needed when ELIGO_EVENT_STORE is dynamodb");
  }
  if (result.success && faults.length === 0) return result.data;
  throw new Error(`These settings are not valid:\n${faults.map((fault) => `  ${fault}`).join("\n")}`);
}

/** Probably misspelt. They are only warned of, because platforms such as Kubernetes set some of their own. */
export function unknownSettings(environment: Environment): string[] {
  return Object.keys(environment).filter(
    (name) => name.startsWith("ELIGO_") && !Object.hasOwn(settingsSchema.shape, name),
  );
}

export function limitsOf(settings: Settings): Limits {
  return {
    audienceDepth: settings.ELIGO_MAX_AUDIENCE_DEPTH,
    audienceCriteria: settings.ELIGO_MAX_AUDIENCE_CRITERIA,
    audienceValues: settings.ELIGO_MAX_AUDIENCE_VALUES,
    audienceText: settings.ELIGO_MAX_AUDIENCE_TEXT,
    bodyBytes: settings.ELIGO_MAX_BODY_BYTES,
    eventsPerRequest: settings.ELIGO_MAX_EVENTS_PER_REQUEST,
    responseBytes: settings.ELIGO_MAX_RESPONSE_BYTES,
    eventBytes: settings.ELIGO_MAX_EVENT_BYTES,
    importBytes: settings.ELIGO_MAX_IMPORT_BYTES,
    liveCriteriaBytes: settings.ELIGO_MAX_LIVE_CRITERIA_BYTES,
    workspaceCriteriaBytes: settings.ELIGO_MAX_WORKSPACE_CRITERIA_BYTES,
  };
}
