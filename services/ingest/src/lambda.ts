import { GetSecretValueCommand, SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import type { Log } from "@eligo/background";
import { connect, describeFailure } from "@eligo/database";
import { openDynamoDb, type StreamRecord } from "@eligo/event-store/dynamodb";
import { createProjector } from "./projection/projector.ts";

// The projector as an AWS Lambda function. It expects a database that `eligo migrate` or `eligo serve` has prepared.

interface Invocation {
  readonly Records: readonly (StreamRecord & { readonly eventSource?: string })[];
}

interface Outcome {
  readonly batchItemFailures: { readonly itemIdentifier: string }[];
}

const write = (level: string) => (fields: object, msg: string) =>
  console.log(JSON.stringify({ level, ...fields, msg }));
const log: Log = { info: write("info"), warn: write("warn"), error: write("error") };

// Lambda runs an instance for each shard, so each keeps few connections.
const { db } = connect(await databaseUrl(), { connections: 2, preparedStatements: "auto" });
const dynamoDb = openDynamoDb({ table: setting("ELIGO_DYNAMODB_TABLE"), db });
const projector = createProjector(db, dynamoDb.store, log);

/** Takes the records of the table's stream, or the dead letters that say some were dropped. */
export async function handler({ Records }: Invocation): Promise<Outcome> {
  if (Records.some(({ eventSource }) => eventSource === "aws:sqs")) {
    await dynamoDb.requestCatchUp();
    log.warn({}, "stream records were dropped; an ingest process will catch up from the table");
    return { batchItemFailures: [] };
  }
  const left = await dynamoDb.projectRecords(Records, projector.project);
  if (!left) return { batchItemFailures: [] };
  log.warn({ failure: describeFailure(left.failure) }, "projection failed and will be retried");
  // Lambda starts again from this record.
  return { batchItemFailures: [{ itemIdentifier: left.sequenceNumber }] };
}

/** Whoever can list a function can read its settings, so the password may come from Secrets Manager instead. */
async function databaseUrl(): Promise<string> {
  const SecretId = process.env.ELIGO_DATABASE_SECRET_ARN;
  if (!SecretId) return setting("DATABASE_URL");
  const { SecretString = "{}" } = await new SecretsManagerClient().send(new GetSecretValueCommand({ SecretId }));
  const url = new URL(setting("DATABASE_URL"));
  url.password = encodeURIComponent(passwordIn(SecretString));
  return url.href;
}

function passwordIn(secret: string): string {
  try {
    const { password } = JSON.parse(secret);
    if (typeof password === "string") return password;
  } catch {
    // The parser's message would quote the secret.
  }
  throw new Error('The secret at ELIGO_DATABASE_SECRET_ARN must be JSON with a "password".');
}

function setting(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`The projector needs the setting ${name}.`);
  return value;
}
