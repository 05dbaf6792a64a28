import { connect, type Socket } from "node:net";
import { connect as connectSecurely } from "node:tls";

export interface Reply {
  /** 0 if the connection was lost. The body then gives the cause, if one is known. */
  readonly status: number;
  /** Valid only until the handler returns, since the next reply overwrites it. */
  readonly body: Buffer;
}

/** Where a reply's body lies among its bytes. */
interface Head {
  readonly status: number;
  readonly bodyStart: number;
  readonly end: number;
}

const blankLine = Buffer.from("\r\n\r\n");

/** All connections read into this, which spares every reply an allocation and a trip through a stream. */
const readBuffer = Buffer.alloc(256 * 1024);

/**
 * One keep-alive connection, one request at a time. The sender shares its cores with the service, so this reads no
 * more of HTTP than Eligo's JSON replies need: the status and `Content-Length`.
 */
export class Connection {
  /** Settles once the connection is made, or has failed. */
  readonly opened: Promise<void>;
  private readonly socket: Socket;
  /** The start of a reply that came in several reads. */
  private pieces: Buffer[] = [];
  private receivedBytes = 0;
  private head?: Head;
  private onReply?: (reply: Reply) => void;

  constructor({ protocol, hostname, port }: URL) {
    const host = hostname.replace(/^\[|\]$/g, "");
    const isSecure = protocol === "https:";
    const onread = {
      buffer: readBuffer,
      callback: (length: number): boolean => {
        this.read(readBuffer.subarray(0, length));
        return true;
      },
    };
    const options = { host, port: Number(port || (isSecure ? 443 : 80)), onread };
    this.socket = isSecure ? connectSecurely({ ...options, servername: host }) : connect(options);
    this.socket.setNoDelay(true);
    this.opened = new Promise((resolve) => {
      this.socket.once(isSecure ? "secureConnect" : "connect", resolve).once("close", () => resolve());
    });
    // `close` follows every error.
    this.socket.on("error", () => {});
    this.socket.on("close", () => this.finish({ status: 0, body: Buffer.from(this.socket.errored?.message ?? "") }));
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
    this.receivedBytes += bytes.length;
    this.head ??= headOf(this.afterPieces(bytes));
    const { head } = this;
    if (!head || this.receivedBytes < head.end) this.pieces.push(Buffer.from(bytes));
    else if (Number.isNaN(head.end)) this.socket.destroy(new Error("a reply had no Content-Length"));
    else this.finish({ status: head.status, body: this.afterPieces(bytes).subarray(head.bodyStart) });
  }

  private afterPieces(bytes: Buffer): Buffer {
    return this.pieces.length === 0 ? bytes : Buffer.concat([...this.pieces, bytes]);
  }

  private finish(reply: Reply): void {
    const { onReply } = this;
    if (this.pieces.length > 0) this.pieces = [];
    this.receivedBytes = 0;
    this.head = undefined;
    this.onReply = undefined;
    onReply?.(reply);
  }
}

/** Missing until the whole head has come. */
function headOf(received: Buffer): Head | undefined {
  const headEnd = received.indexOf(blankLine);
  if (headEnd < 0) return undefined;
  const head = received.toString("latin1", 0, headEnd);
  const length = Number(/\r\ncontent-length: *(\d+)/i.exec(head)?.[1]);
  const bodyStart = headEnd + blankLine.length;
  return { status: Number(head.slice(9, 12)), bodyStart, end: bodyStart + length };
}
