import { startSharedPostgres } from "@eligo/test-support";

export default async function setup() {
  const postgres = await startSharedPostgres();
  process.env.TEST_POSTGRES_URL = postgres.url;
  return postgres.stop;
}
