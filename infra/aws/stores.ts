import { Duration, RemovalPolicy } from "aws-cdk-lib";
import * as dynamodb from "aws-cdk-lib/aws-dynamodb";
import * as ec2 from "aws-cdk-lib/aws-ec2";
import * as elasticache from "aws-cdk-lib/aws-elasticache";
import type { IGrantable } from "aws-cdk-lib/aws-iam";
import * as rds from "aws-cdk-lib/aws-rds";
import type { ISecret } from "aws-cdk-lib/aws-secretsmanager";
import { Construct } from "constructs";
import type { Sizes } from "./sizes.ts";

const databaseName = "eligo";
const databaseUser = "eligo";
const redisPort = 6379;

/** What each kind of process does with the table. A transaction needs the actions that it is made of. */
const project = ["GetItem", "Query"];
const query = [...project, "BatchGetItem", "DescribeTable"];
const ingest = [...query, "Scan", "PutItem", "UpdateItem", "DeleteItem", "ConditionCheckItem"];
export const tableActions = { project, query, ingest };

/** The events, the read model and the count cache. */
export class Stores extends Construct {
  readonly table: dynamodb.Table;
  readonly database: rds.DatabaseCluster;
  readonly databaseSecret: ISecret;
  /** What every process is told. The URLs hold no password: it arrives as PGPASSWORD. */
  readonly environment: Record<string, string>;
  readonly readDatabaseUrl: string;
  readonly cache: ec2.Connections;
  readonly cacheUrl: string;

  constructor(scope: Construct, id: string, vpc: ec2.IVpc, sizes: Sizes) {
    super(scope, id);
    const vpcSubnets = { subnetType: ec2.SubnetType.PRIVATE_ISOLATED };

    this.table = new dynamodb.Table(this, "Events", {
      partitionKey: { name: "pk", type: dynamodb.AttributeType.STRING },
      sortKey: { name: "sk", type: dynamodb.AttributeType.STRING },
      billingMode: dynamodb.BillingMode.PAY_PER_REQUEST,
      stream: dynamodb.StreamViewType.KEYS_ONLY,
      pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
      deletionProtection: true,
      removalPolicy: RemovalPolicy.RETAIN,
    });

    const instanceType = new ec2.InstanceType(sizes.databaseInstance);
    this.database = new rds.DatabaseCluster(this, "ReadModel", {
      engine: rds.DatabaseClusterEngine.auroraPostgres({ version: rds.AuroraPostgresEngineVersion.VER_18_6 }),
      credentials: rds.Credentials.fromGeneratedSecret(databaseUser),
      defaultDatabaseName: databaseName,
      writer: rds.ClusterInstance.provisioned("Writer", { instanceType }),
      readers: [rds.ClusterInstance.provisioned("Reader", { instanceType })],
      // Statements and error details hold participants' answers.
      parameters: { jit: "0", "rds.force_ssl": "1", log_min_error_statement: "panic", log_error_verbosity: "terse" },
      vpc,
      vpcSubnets,
      storageEncrypted: true,
      backup: { retention: Duration.days(7) },
      deletionProtection: true,
    });
    this.databaseSecret = this.database.secret as ISecret;

    const urlOf = ({ socketAddress }: rds.Endpoint): string =>
      `postgres://${databaseUser}@${socketAddress}/${databaseName}?sslmode=verify-full`;
    this.readDatabaseUrl = urlOf(this.database.clusterReadEndpoint);
    this.environment = {
      DATABASE_URL: urlOf(this.database.clusterEndpoint),
      ELIGO_EVENT_STORE: "dynamodb",
      ELIGO_DYNAMODB_TABLE: this.table.tableName,
      ELIGO_DYNAMODB_PROJECTOR: "lambda",
    };

    const cacheGroup = new ec2.SecurityGroup(this, "CacheGroup", { vpc, allowAllOutbound: false });
    const cacheSubnets = new elasticache.CfnSubnetGroup(this, "CacheSubnets", {
      description: "Eligo count cache",
      subnetIds: vpc.selectSubnets(vpcSubnets).subnetIds,
    });
    // One node: without the cache, counts are slower but still right.
    const cache = new elasticache.CfnReplicationGroup(this, "Cache", {
      replicationGroupDescription: "Eligo count cache",
      engine: "redis",
      cacheNodeType: sizes.cacheNode,
      numCacheClusters: 1,
      automaticFailoverEnabled: false,
      port: redisPort,
      cacheSubnetGroupName: cacheSubnets.ref,
      securityGroupIds: [cacheGroup.securityGroupId],
      transitEncryptionEnabled: true,
      atRestEncryptionEnabled: true,
    });
    this.cache = new ec2.Connections({ securityGroups: [cacheGroup], defaultPort: ec2.Port.tcp(redisPort) });
    this.cacheUrl = `rediss://${cache.attrPrimaryEndPointAddress}:${redisPort}`;
  }

  /** Lets a process reach Postgres, and do these things with the table. */
  allow(process: ec2.IConnectable, role: IGrantable, actions: readonly string[]): void {
    this.database.connections.allowDefaultPortFrom(process);
    this.table.grant(role, ...actions.map((action) => `dynamodb:${action}`));
  }
}
