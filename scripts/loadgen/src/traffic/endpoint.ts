import { once } from "node:events";
import { createReadStream } from "node:fs";
import { request } from "node:http";
import { text as readText } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { sum } from "@eligo/schema";
import { untilIdle } from "../site/idle.ts";
import type { Caller, NextKey } from "./callers.ts";

/** The address of a running Eligo, as one caller reaches it. */
export class Endpoint {
  readonly url: URL;

  constructor(
    url: string,
    private readonly nextKey: NextKey = () => undefined,
    private readonly caller: Caller = "operator",
  ) {
    this.url = new URL(url);
  }

  /** The same address, with another caller's keys. */
  as(caller: Caller): Endpoint {
    return new Endpoint(this.url.href, this.nextKey, caller);
  }

  /** The bytes of a request, made ahead of time so that sending costs one write. */
  request(path: string, body?: unknown, method = body === undefined ? "GET" : "POST"): Buffer {
    const json = body === undefined ? "" : JSON.stringify(body);
    const headers = {
      host: this.url.host,
      ...this.authorization(),
      ...(json && { "content-type": "application/json", "content-length": Buffer.byteLength(json) }),
    };
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
    return Buffer.from(`${method} ${this.pathOf(path)} HTTP/1.1\r\n${lines.join("")}\r\n${json}`);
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

  /** The items in one field of every page. `path` must have a query already. */
  async allPages<Item>(path: string, field: string): Promise<Item[]> {
    const items: Item[] = [];
    for (let cursor = ""; ; ) {
      const page = await this.require<Record<string, unknown>>(path + cursor);
      items.push(...(page[field] as Item[]));
      if (page.next === null) return items;
      cursor = `&cursor=${encodeURIComponent(page.next as string)}`;
    }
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
    return this.values("process_resident_memory_bytes");
  }

  untilIdle(): Promise<void> {
    return untilIdle(async () => sum(await this.values("process_cpu_seconds_total")));
  }

  /** Every series of one of the service's metrics. */
  async metric(name: string): Promise<{ labels: string; value: number }[]> {
    const response = await fetch(this.url.origin + this.pathOf("/metrics"), { headers: this.authorization() });
    const found = (await response.text()).matchAll(new RegExp(`^${name}(\\{.*\\})? (\\S+)`, "gm"));
    return [...found].map(([, labels = "", value]) => ({ labels, value: Number(value) }));
  }

  private async values(name: string): Promise<number[]> {
    return (await this.metric(name)).map(({ value }) => value);
  }

  private authorization(): Record<string, string> {
    const key = this.nextKey(this.caller);
    return key ? { authorization: `Bearer ${key}` } : {};
  }

  private pathOf(path: string): string {
    return this.url.pathname.replace(/\/$/, "") + path;
  }
}
