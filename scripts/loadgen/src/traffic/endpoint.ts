import { once } from "node:events";
import { createReadStream } from "node:fs";
import { request } from "node:http";
import { text as readText } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { sum } from "@eligo/schema";
import { untilIdle } from "../site/idle.ts";

/** The address of a running Eligo, and the keys that it needs, if any. Requests use the keys in turn. */
export class Endpoint {
  readonly url: URL;
  private requestsMade = 0;

  constructor(
    url: string,
    private readonly keys: readonly string[] = [],
  ) {
    this.url = new URL(url);
  }

  /** The bytes of a request, made ahead of time so that sending costs one write. A body makes it a POST. */
  request(path: string, body?: unknown): Buffer {
    const json = body === undefined ? "" : JSON.stringify(body);
    const headers = {
      host: this.url.host,
      ...this.authorization(),
      ...(json && { "content-type": "application/json", "content-length": Buffer.byteLength(json) }),
    };
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
    return Buffer.from(`${json ? "POST" : "GET"} ${this.pathOf(path)} HTTP/1.1\r\n${lines.join("")}\r\n${json}`);
  }

  /** One request. A GET that answers 404 gives `undefined`, and any other failure is thrown. */
  async call<Body>(path: string, body?: unknown, method = "POST"): Promise<Body | undefined> {
    const write = body !== undefined && { method, body: JSON.stringify(body) };
    const headers = { ...this.authorization(), ...(write && { "content-type": "application/json" }) };
    const response = await fetch(this.url.origin + this.pathOf(path), { ...write, headers }).catch((cause) => {
      throw new Error(`Nothing answers at ${this.url.origin}.`, { cause });
    });
    const text = await response.text();
    if (response.status === 404 && !write) return undefined;
    if (!response.ok) throw new Error(`${path} answered ${response.status}: ${text.slice(0, 300)}`);
    return JSON.parse(text);
  }

  /** Like `call`, for something that must exist. */
  async require<Body>(path: string, body?: unknown, method?: string): Promise<Body> {
    const found = await this.call<Body>(path, body, method);
    if (found === undefined) throw new Error(`${path} answered 404.`);
    return found;
  }

  /** Posts a file. `fetch` would give up on a reply that takes over five minutes, as a large import's does. */
  async upload<Body>(path: string, file: string): Promise<Body> {
    const outgoing = request(this.url.origin + this.pathOf(path), { method: "POST", headers: this.authorization() });
    const [[response]] = await Promise.all([once(outgoing, "response"), pipeline(createReadStream(file), outgoing)]);
    const reply = await readText(response);
    if (response.statusCode !== 200) throw new Error(`${path} answered ${response.statusCode}: ${reply.slice(0, 300)}`);
    return JSON.parse(reply);
  }

  /** The resident memory of each process that shows it in the metrics. */
  residentBytes(): Promise<number[]> {
    return this.metric("process_resident_memory_bytes");
  }

  untilIdle(): Promise<void> {
    return untilIdle(async () => sum(await this.metric("process_cpu_seconds_total")));
  }

  private async metric(name: string): Promise<number[]> {
    const response = await fetch(this.url.origin + this.pathOf("/metrics"), { headers: this.authorization() });
    const found = (await response.text()).matchAll(new RegExp(`^\\w*${name}\\S* (\\S+)`, "gm"));
    return [...found].map(([, value]) => Number(value));
  }

  private authorization(): Record<string, string> {
    const key = this.keys[this.requestsMade++ % this.keys.length];
    return key ? { authorization: `Bearer ${key}` } : {};
  }

  private pathOf(path: string): string {
    return this.url.pathname.replace(/\/$/, "") + path;
  }
}
