/** The page's end of the worker. */

import type { Call, Reply, Services } from "./worker.ts";

const CANNOT_START = "The decoder could not start. Reload, or try a newer browser.";

export class Decoder {
  /** Settles once the runtime and the built-in models are loaded. */
  readonly ready: Promise<void>;
  private readonly worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
  private readonly waiting: ((reply: Reply) => void)[] = [];

  constructor() {
    this.worker.onmessage = ({ data }: MessageEvent<Reply>) => this.waiting.shift()?.(data);
    this.worker.onerror = () => {
      for (const answer of this.waiting.splice(0)) answer({ problem: CANNOT_START });
    };
    this.ready = this.send({ name: "start", argument: null }).then(() => undefined);
  }

  /** Runs one of the worker's services. A bitmap is handed over, not copied. */
  async call<Name extends keyof Services>(name: Name, ...[argument]: Parameters<Services[Name]>) {
    await this.ready;
    return (await this.send({ name, argument })) as Awaited<ReturnType<Services[Name]>>;
  }

  private async send(call: Call): Promise<unknown> {
    this.worker.postMessage(call, call.argument instanceof ImageBitmap ? [call.argument] : []);
    const reply = await new Promise<Reply>((answer) => this.waiting.push(answer));
    if ("problem" in reply) throw new Error(reply.problem);
    return reply.value;
  }
}
