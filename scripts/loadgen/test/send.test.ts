import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { secondsUntilNormal } from "../src/stages/overload.ts";
import { servedOf } from "../src/stages/served.ts";
import { keysInTurn } from "../src/traffic/callers.ts";
import { Endpoint } from "../src/traffic/endpoint.ts";
import { during, prepare, send, sendAll } from "../src/traffic/send.ts";

async function serve(handle) {
  const server = createServer(handle).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close());
  return new Endpoint(`http://127.0.0.1:${server.address().port}`);
}

const paths =
  (endpoint, ...all) =>
  (place) =>
    all[place] && endpoint.request(all[place]);

test("a stall is charged to every request that was due during it", async () => {
  const endpoint = await serve((request, response) =>
    setTimeout(() => response.end("{}"), request.url === "/slow" ? 300 : 0),
  );
  const requestAt = paths(endpoint, "/slow", "/a", "/b");
  const { latencies } = await sendAll(endpoint, { rate: 100, connections: 1, requestAt });
  expect(latencies).toHaveLength(3);
  expect(Math.min(...latencies)).toBeGreaterThan(270);
});

test("requests are not sent before they are due", async () => {
  const endpoint = await serve((_, response) => response.end("{}"));
  const { seconds } = await sendAll(endpoint, {
    rate: 10,
    connections: 4,
    requestAt: paths(endpoint, "/a", "/b", "/c"),
  });
  expect(seconds).toBeGreaterThanOrEqual(0.2);
});

test("a body with accents goes out whole, and a reply of many packets comes back whole", async () => {
  const endpoint = await serve(async (request, response) => response.end(Buffer.concat(await request.toArray())));
  const body = "Côte d’Ivoire ".repeat(50_000);
  const replies = [];
  await sendAll(endpoint, {
    connections: 1,
    requestAt: (place) => (place < 2 ? endpoint.request("/", body) : undefined),
    onReply: (_, reply) => replies.push(JSON.parse(reply) === body),
  });
  expect(replies).toEqual([true, true]);
});

test("a caller's keys are used in turn, and only the expected statuses pass", async () => {
  const { url } = await serve((request, response) => {
    response.statusCode = request.headers.authorization === "Bearer a" ? 409 : 200;
    response.end("{}");
  });
  const keys = [
    { caller: "platform", key: "a" },
    { caller: "producer", key: "c" },
    { caller: "platform", key: "b" },
  ];
  const endpoint = new Endpoint(url.href, keysInTurn(keys)).as("platform");
  const traffic = { connections: 1, expected: [409], requestAt: paths(endpoint, "/", "/", "/") };
  expect(await send(endpoint, traffic)).toMatchObject({ failures: 1, firstFailure: "200 {}" });
});

test("refusals, errors and lost connections are told apart, and the rest is still sent", async () => {
  const endpoint = await serve((request, response) => {
    if (request.url === "/lost") return request.socket.destroy();
    response.statusCode = Number(request.url.slice(1));
    response.end("later");
  });
  const traffic = { connections: 1, requestAt: paths(endpoint, "/503", "/400", "/lost", "/429", "/200") };
  expect(servedOf([await send(endpoint, traffic)], 6)).toMatchObject({
    latency: { requests: 1 },
    refused: 2,
    failed: 2,
    firstFailure: "400 later",
    unsent: 1,
  });
  await expect(sendAll(endpoint, traffic)).rejects.toThrow("4 requests failed");
});

test("a connection that backs off sends nothing for a while after a refusal", async () => {
  const endpoint = await serve((_, response) => response.writeHead(429, { "content-length": 0 }).end());
  const requestAt = during(0.5, () => endpoint.request("/"));
  expect((await send(endpoint, { connections: 3, backsOff: true, requestAt })).statuses).toEqual([429, 429, 429]);
});

test("callers keep their proportions, on connections of their own that were opened beforehand", async () => {
  const pathsBySocket = new Map();
  const endpoint = await serve(({ socket, url }, response) => {
    pathsBySocket.set(socket, [...(pathsBySocket.get(socket) ?? []), url]);
    response.end("{}");
  });
  const requestAt = (index) => (index < 30 ? endpoint.request(index % 3 === 0 ? "/count" : "/list") : undefined);
  const begin = await prepare(endpoint, { connections: 2, callerPattern: [1, 0, 0], requestAt });
  expect([...pathsBySocket.values()]).toEqual(Array(4).fill(["/healthz"]));
  expect((await begin()).statuses).toEqual(Array(30).fill(200));
  expect(pathsBySocket.size).toBe(4);
  for (const asked of pathsBySocket.values()) expect(new Set(asked.slice(1)).size).toBeLessThan(2);
});

test("a service is back to normal at the start of its first whole second without a slow or refused read", () => {
  const reads = (perSecond, slowUntil, refusedAt) => {
    const dues = Array.from({ length: 5 * perSecond }, (_, index) => index / perSecond);
    return {
      latencies: dues.map((due) => (due < slowUntil ? 900 : 5)),
      statuses: dues.map((due) => (due === refusedAt ? 503 : 200)),
    };
  };
  const recovery = (slowUntil, refusedAt) =>
    secondsUntilNormal({ lists: reads(700, 0), counts: reads(300, slowUntil, refusedAt) }, 1000, 5, 100);
  expect([recovery(0), recovery(2), recovery(2, 2.55), recovery(4.5)]).toEqual([0, 2, 2.6, undefined]);
});
