import { Duration } from "aws-cdk-lib";
import type { IVpc } from "aws-cdk-lib/aws-ec2";
import * as lambda from "aws-cdk-lib/aws-lambda";
import { DynamoEventSource, SqsDlq, SqsEventSource } from "aws-cdk-lib/aws-lambda-event-sources";
import { LogGroup, RetentionDays } from "aws-cdk-lib/aws-logs";
import { Queue } from "aws-cdk-lib/aws-sqs";
import { Construct } from "constructs";
import { commitPrefix } from "../../packages/event-store/src/dynamodb/items.ts";
import { type Stores, tableActions } from "./stores.ts";

const timeoutSeconds = 120;

/** Projects the table's stream into the read model. */
export class Projector extends Construct {
  readonly handler: lambda.Function;
  readonly deadLetters: Queue;

  constructor(scope: Construct, id: string, vpc: IVpc, stores: Stores, code: lambda.Code) {
    super(scope, id);
    this.handler = new lambda.Function(this, "Handler", {
      code,
      handler: "index.handler",
      runtime: lambda.Runtime.NODEJS_24_X,
      architecture: lambda.Architecture.ARM_64,
      // The size at which Lambda gives a whole vCPU.
      memorySize: 1769,
      timeout: Duration.seconds(timeoutSeconds),
      vpc,
      logGroup: new LogGroup(this, "Logs", { retention: RetentionDays.ONE_MONTH }),
      environment: {
        ...stores.environment,
        ELIGO_DATABASE_SECRET_ARN: stores.databaseSecret.secretArn,
        // The runtime ships Aurora's certificate authorities, but does not load them by itself.
        NODE_EXTRA_CA_CERTS: "/var/runtime/ca-cert.pem",
      },
    });
    stores.allow(this.handler, this.handler, tableActions.project);
    stores.databaseSecret.grantRead(this.handler);

    this.deadLetters = new Queue(this, "DeadLetters", {
      retentionPeriod: Duration.days(14),
      visibilityTimeout: Duration.seconds(6 * timeoutSeconds),
      enforceSSL: true,
    });
    this.handler.addEventSource(
      new DynamoEventSource(stores.table, {
        startingPosition: lambda.StartingPosition.TRIM_HORIZON,
        batchSize: 1000,
        reportBatchItemFailures: true,
        bisectBatchOnError: true,
        // The handler fails only while a server is away, so retries end by age and not by number.
        maxRecordAge: Duration.hours(6),
        onFailure: new SqsDlq(this.deadLetters),
        filters: [
          lambda.FilterCriteria.filter({
            eventName: lambda.FilterRule.isEqual("INSERT"),
            dynamodb: { Keys: { sk: { S: lambda.FilterRule.beginsWith(commitPrefix) } } },
          }),
        ],
      }),
    );
    // A dead letter says only that records were dropped. The handler answers it by asking for a catch-up.
    this.handler.addEventSource(new SqsEventSource(this.deadLetters));
  }
}
