import { randomBytes } from "node:crypto";
import { newStudies, type StudyTerms } from "../panel/audiences.ts";
import type { Panel } from "../panel/panel.ts";
import type { Services } from "../site/system.ts";
import { type Outcome, send } from "../traffic/send.ts";

const studiesPerSecond = 2;
const idPrefix = "loadgen-";

/** Publishes new studies, and closes them again, so that every round begins with the panel's own live studies. */
export class Publisher {
  private readonly nextStudy: () => StudyTerms;

  /** Also closes the studies that an interrupted run left open. */
  static async open(panel: Panel, services: Services): Promise<Publisher> {
    const publisher = new Publisher(panel, services);
    await publisher.closeAll();
    return publisher;
  }

  private constructor(
    panel: Panel,
    private readonly services: Services,
  ) {
    this.nextStudy = newStudies(panel);
  }

  /** Two a second, for as long as `goesOn` holds. */
  publish(goesOn: () => boolean): Promise<Outcome> {
    const publisher = this.services.ingest.as("publisher");
    const request = (): Buffer =>
      publisher.request(`/v1/studies/${idPrefix}${randomBytes(8).toString("hex")}`, this.nextStudy(), "PUT");
    return send(publisher, {
      rate: studiesPerSecond,
      connections: 8,
      requestAt: () => (goesOn() ? request() : undefined),
    });
  }

  /** It asks which are open, since a request that failed may have published its study. Returns once the service is idle. */
  async closeAll(): Promise<void> {
    const { query, ingest } = this.services;
    const active = await query.allPages<{ id: string }>("/v1/studies?status=active&limit=1000", "studies");
    for (const { id } of active.filter((study) => study.id.startsWith(idPrefix)))
      await ingest.call(`/v1/studies/${id}`, { status: "closed" }, "PATCH");
    await query.untilIdle();
  }
}
