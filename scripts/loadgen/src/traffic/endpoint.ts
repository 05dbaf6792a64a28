/** The address of a running Eligo, and the key that it needs, if any. */
export class Endpoint {
  readonly url: URL;
  private readonly headers: Record<string, string>;

  constructor(url: string, key?: string) {
    this.url = new URL(url);
    this.headers = key ? { authorization: `Bearer ${key}` } : {};
  }

  /** The bytes of a request, made ahead of time so that sending costs one write. A body makes it a POST. */
  request(path: string, body?: unknown): Buffer {
    const json = body === undefined ? "" : JSON.stringify(body);
    const headers = {
      host: this.url.host,
      ...this.headers,
      ...(json && { "content-type": "application/json", "content-length": Buffer.byteLength(json) }),
    };
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
    return Buffer.from(`${json ? "POST" : "GET"} ${this.pathOf(path)} HTTP/1.1\r\n${lines.join("")}\r\n${json}`);
  }

  /** For requests that are not timed. A 404 gives `undefined`, and any other failure is thrown. */
  async call<Body>(path: string, body?: unknown): Promise<Body | undefined> {
    const post = body !== undefined && { method: "POST", body: JSON.stringify(body) };
    const headers = { ...this.headers, ...(post && { "content-type": "application/json" }) };
    const response = await fetch(this.url.origin + this.pathOf(path), { ...post, headers }).catch((cause) => {
      throw new Error(`Nothing answers at ${this.url.origin}.`, { cause });
    });
    const text = await response.text();
    if (response.status === 404 && !post) return undefined;
    if (!response.ok) throw new Error(`${path} answered ${response.status}: ${text.slice(0, 300)}`);
    return JSON.parse(text);
  }

  /** The process's resident memory, if its metrics can be read. */
  async residentBytes(): Promise<number | undefined> {
    const response = await fetch(this.url.origin + this.pathOf("/metrics"), { headers: this.headers });
    const found = /^\w*process_resident_memory_bytes\S* (\S+)/m.exec(await response.text());
    return found ? Number(found[1]) : undefined;
  }

  private pathOf(path: string): string {
    return this.url.pathname.replace(/\/$/, "") + path;
  }
}
