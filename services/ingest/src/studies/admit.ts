import { noPanelRule, type ParsedStudy, presentStandings, presentStudy } from "@eligo/eligibility";
import { panelRuleStream, studyStream } from "@eligo/event-store";
import { distinct, EligoError } from "@eligo/schema";
import type { IngestContext } from "../context.ts";
import { retryOnConflict } from "../events/retry-on-conflict.ts";
import { type Admitted, type Decision, decideGroup, type Outcome } from "./decide-group.ts";
import { earlierAdmissions } from "./earlier-admissions.ts";

interface Request {
  readonly participantId: string;
  resolve(admitted: Admitted): void;
  reject(error: unknown): void;
}

/** The requests for one study in this process. */
interface Queue {
  readonly studyId: string;
  readonly waiting: Request[];
  /** The version that the last group saw, which spares parsing its criteria again. */
  study?: ParsedStudy;
}

/** A group that has lost this often is halved. Then it is quicker, and less likely to hold a stream that keeps moving. */
const lossesBeforeHalving = 2;

/**
 * Admits those who are waiting for one study together. A group is checked with shared reads, and recorded by one
 * conditional write: to each participant's stream (so no ban or other start slips in), to the study's admissions (so no
 * place is given twice) and on the study's own stream (so it has not changed). If any of them has moved, nothing is
 * stored, and the whole group is decided again. The panel rule's stream is left out, since all studies would queue for it.
 */
export class Admissions {
  private readonly queues = new Map<string, Queue>();
  private readonly readEarlier: ReturnType<typeof earlierAdmissions>;
  /** The version that the last group of any study saw. */
  private rule = noPanelRule;

  constructor(private readonly context: IngestContext) {
    this.readEarlier = earlierAdmissions(context.db);
  }

  admit(studyId: string, participantId: string): Promise<Admitted> {
    return new Promise((resolve, reject) => {
      const request = { participantId, resolve, reject };
      const queue = this.queues.get(studyId);
      if (queue) queue.waiting.push(request);
      else void this.serve({ studyId, waiting: [request] });
    });
  }

  private async serve(queue: Queue): Promise<void> {
    this.queues.set(queue.studyId, queue);
    while (queue.waiting.length > 0) {
      const group = queue.waiting.splice(0, this.context.events.store.mostTogether);
      let losses = 0;
      try {
        const decision = await retryOnConflict(() => {
          if (losses++ >= lossesBeforeHalving) queue.waiting.unshift(...group.splice(Math.ceil(group.length / 2)));
          return this.attempt(queue, distinct(group.map(({ participantId }) => participantId)));
        });
        // The next group is decided while this one is projected.
        this.answer(queue.studyId, group, decision);
      } catch (error) {
        for (const { reject } of group) reject(error);
      }
    }
    this.queues.delete(queue.studyId);
  }

  /** Gives nothing if another writer got there first. */
  private async attempt(queue: Queue, participantIds: readonly string[]): Promise<Decision | undefined> {
    const { context } = this;
    const present = await presentStudy(context, queue.studyId, queue.study);
    queue.study = present.study;
    if (present.study.version !== present.studyHead.version) {
      // Other studies learn of this one's exclusions from the read model, so nobody is admitted to a version not yet there.
      await context.project([{ stream: studyStream(queue.studyId), version: present.studyHead.version }]);
      return undefined;
    }
    const options = { clock: context.clock, detail: "needed", knownRule: this.rule } as const;
    const standings = await presentStandings(context, present, participantIds, options);
    const [first] = standings.values();
    if (first) this.rule = first.rule;
    if (first && first.rule.version < present.ruleHead.version) {
      await context.project([{ stream: panelRuleStream, version: present.ruleHead.version }]);
      return undefined;
    }
    const decision = decideGroup(present, participantIds, standings);
    const isStored = decision.appends.length === 0 || (await context.appendTogether(decision.appends));
    return isStored ? decision : undefined;
  }

  private answer(studyId: string, group: readonly Request[], { outcomes }: Decision): void {
    const answered = new Set<string>();
    for (const { participantId, resolve, reject } of group) {
      const outcome = outcomes.get(participantId) as Outcome;
      if (outcome instanceof EligoError) {
        reject(outcome);
        continue;
      }
      const { change, ...admitted } = outcome;
      const isNew = admitted.isNew && !answered.has(participantId);
      answered.add(participantId);
      this.context
        .project([change])
        .then(() => (admitted.isNew ? undefined : this.readEarlier(studyId, participantId)))
        .then((earlier) => resolve({ ...admitted, ...earlier, isNew }), reject);
    }
  }
}
