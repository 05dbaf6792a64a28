import { spawnSync } from "node:child_process";

let answers: boolean | undefined;

/** Testcontainers is loaded only when this holds. */
export function dockerAnswers(): boolean {
  answers ??= spawnSync("docker", ["info"], { stdio: "ignore", timeout: 5000 }).status === 0;
  return answers;
}

export interface TestServer {
  readonly url: string;
  stop(): Promise<void>;
}

/** Runs an image, published on loopback only, and returns its port there. */
export async function startContainer(
  image: string,
  port: number,
  ready: { readonly message: RegExp; readonly times?: number },
  { environment = {}, command = [] }: { environment?: Record<string, string>; command?: string[] } = {},
): Promise<{ port: number; stop(): Promise<void> }> {
  const { GenericContainer, Wait } = await import("testcontainers");
  class LoopbackContainer extends GenericContainer {
    protected override async beforeContainerCreated(): Promise<void> {
      this.hostConfig.PortBindings = { [`${port}/tcp`]: [{ HostIp: "127.0.0.1", HostPort: "0" }] };
    }
  }
  const container = new LoopbackContainer(image).withEnvironment(environment).withExposedPorts(port);
  if (command.length > 0) container.withCommand(command);
  const started = await container.withWaitStrategy(Wait.forLogMessage(ready.message, ready.times)).start();
  return { port: started.getMappedPort(port), stop: async () => void (await started.stop()) };
}
