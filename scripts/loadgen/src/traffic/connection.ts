import { connect, type Socket } from "node:net";
import { connect as connectSecurely } from "node:tls";

export interface Reply {
  /** 0 if the connection was lost. */
  readonly status: number;
  readonly body: Buffer;
}

const lost: Reply = { status: 0, body: Buffer.alloc(0) };

/**
 * One keep-alive connection, one request at a time. The sender shares its cores with the service, so this reads no
 * more of HTTP than Eligo's JSON replies need: the status and `Content-Length`.
 */
export class Connection {
  private readonly socket: Socket;
  private received?: Buffer;
  private onReply?: (reply: Reply) => void;

  constructor({ protocol, hostname, port }: URL) {
    const host = hostname.replace(/^\[|\]$/g, "");
    this.socket =
      protocol === "https:"
        ? connectSecurely({ host, port: Number(port || 443), servername: host })
        : connect({ host, port: Number(port || 80) });
    this.socket.setNoDelay(true);
    this.socket.on("data", (bytes) => this.read(bytes));
    // `close` follows every error.
    this.socket.on("error", () => {}).on("close", () => this.finish(lost));
  }

  get isOpen(): boolean {
    return !this.socket.destroyed && this.socket.writable;
  }

  send(request: Buffer, onReply: (reply: Reply) => void): void {
    this.onReply = onReply;
    this.socket.write(request);
  }

  close(): void {
    this.onReply = undefined;
    this.socket.destroy();
  }

  private read(bytes: Buffer): void {
    const received = this.received ? Buffer.concat([this.received, bytes]) : bytes;
    this.received = received;
    const headEnd = received.indexOf("\r\n\r\n");
    if (headEnd < 0) return;
    const head = received.toString("latin1", 0, headEnd);
    const length = /\r\ncontent-length: *(\d+)/i.exec(head)?.[1];
    if (length === undefined) {
      this.socket.destroy();
      this.finish({ status: 0, body: Buffer.from("a reply had no Content-Length") });
    } else if (received.length >= headEnd + 4 + Number(length)) {
      this.finish({ status: Number(head.slice(9, 12)), body: received.subarray(headEnd + 4) });
    }
  }

  private finish(reply: Reply): void {
    const { onReply } = this;
    this.received = undefined;
    this.onReply = undefined;
    onReply?.(reply);
  }
}
