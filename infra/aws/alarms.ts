import { Duration } from "aws-cdk-lib";
import { Alarm, ComparisonOperator, type Metric, TreatMissingData } from "aws-cdk-lib/aws-cloudwatch";
import { SnsAction } from "aws-cdk-lib/aws-cloudwatch-actions";
import { Topic } from "aws-cdk-lib/aws-sns";
import { Construct } from "constructs";
import type { Projector } from "./projector.ts";
import type { Stores } from "./stores.ts";

const worst = { statistic: "Maximum", period: Duration.minutes(1) };
const total = { statistic: "Sum", period: Duration.minutes(1) };

export class Alarms extends Construct {
  readonly topic = new Topic(this, "Topic");

  constructor(scope: Construct, id: string, { database }: Stores, { handler, deadLetters }: Projector) {
    super(scope, id);
    this.add(
      "ProjectionLag",
      "Events wait over 30 s to be projected.",
      handler.metric("IteratorAge", worst),
      30_000,
      3,
    );
    this.add("ProjectorErrors", "The projector crashes or times out.", handler.metricErrors(total), 0, 3);
    this.add(
      "ReplicaLag",
      "A reader is over 1 s behind, so the writer takes its reads.",
      database.metric("AuroraReplicaLagMaximum", worst),
      1000,
      3,
    );
    this.add(
      "DroppedRecords",
      "Lambda gave up on stream records. Counts miss them until the catch-up from the table ends.",
      deadLetters.metricNumberOfMessagesSent(total),
      0,
      1,
    );
  }

  private add(id: string, alarmDescription: string, metric: Metric, threshold: number, minutes: number): void {
    new Alarm(this, id, {
      alarmDescription,
      metric,
      threshold,
      comparisonOperator: ComparisonOperator.GREATER_THAN_THRESHOLD,
      evaluationPeriods: minutes,
      treatMissingData: TreatMissingData.NOT_BREACHING,
    }).addAlarmAction(new SnsAction(this.topic));
  }
}
