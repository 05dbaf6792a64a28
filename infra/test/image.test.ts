import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { freePort } from "@eligo/local-postgres";
import { apiAt, temporaryFolder } from "@eligo/test-support";
import { expect, onTestFinished, test, vi } from "vitest";
import manifest from "../../package.json" with { type: "json" };

const root = fileURLToPath(new URL("../..", import.meta.url));
const runtimeStage = readFileSync(join(root, "infra/Dockerfile"), "utf8")
  .split(/^FROM /m)
  .find((stage) => /^\S+ AS runtime\n/.test(stage));

const instructions = (name) => [...runtimeStage.matchAll(new RegExp(`^${name} (.*)$`, "gm"))].map(([, rest]) => rest);
const command = (name) => JSON.parse(instructions(name)[0].replace(/^[^[]*/, ""));

/** What the runtime stage copies, with the production dependencies alone. */
function layOutImage() {
  const folder = temporaryFolder();
  for (const copy of instructions("COPY")) {
    const [, from, to] = copy.split(" ");
    if (to !== "node_modules") cpSync(from.replace("/app", root), join(folder, to), { recursive: true });
  }
  for (const name of Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies })) {
    const link = join(folder, "node_modules", name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(join(root, "node_modules", name), link);
  }
  return folder;
}

test("the image does not run as root", () => {
  expect(instructions("USER")).toEqual(["node"]);
});

test("the image's start command serves from the image's files, passes its health check and stops cleanly", async () => {
  const cwd = layOutImage();
  const port = await freePort();
  const key = "a-key-for-the-image-test";
  const env = {
    ...Object.fromEntries(instructions("ENV").map((pair) => pair.split("="))),
    PATH: process.env.PATH,
    ELIGO_DATA_DIR: join(cwd, "data"),
    ELIGO_ADMIN_KEY: key,
    ELIGO_LOG_LEVEL: "warn",
  };
  const here = (word) => word.replace("0.0.0.0", "127.0.0.1").replace(instructions("EXPOSE")[0], port);
  const [checker, ...check] = command("HEALTHCHECK").map(here);
  const isHealthy = () => spawnSync(checker, check, { cwd, env }).status === 0;
  expect(isHealthy()).toBe(false);

  const [program, ...args] = [...command("ENTRYPOINT"), ...command("CMD")].map(here);
  const server = spawn(program, [...args, "--port", `${port}`], { cwd, env, stdio: ["ignore", "ignore", "inherit"] });
  const exited = once(server, "exit");
  onTestFinished(async () => {
    server.kill();
    await exited;
    rmSync(cwd, { recursive: true, force: true });
  });
  await vi.waitUntil(isHealthy, { timeout: 50_000, interval: 500 });

  const api = apiAt(`http://127.0.0.1:${port}`, key);
  await api.ingest([{ type: "ParticipantJoined", participantId: "p" }]);
  expect(await api.ok("POST", "/v1/count", { criteria: { type: "AND", criteria: [] } })).toMatchObject({
    count: 1,
    engine: "bitmap",
  });
  server.kill();
  expect(await exited).toEqual([0, null]);
});
