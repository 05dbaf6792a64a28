import { CfnOutput, Stack, type StackProps } from "aws-cdk-lib";
import { GatewayVpcEndpointAwsService, SubnetType, Vpc } from "aws-cdk-lib/aws-ec2";
import type { ContainerImage } from "aws-cdk-lib/aws-ecs";
import type { Code } from "aws-cdk-lib/aws-lambda";
import type { Construct } from "constructs";
import { Alarms } from "./alarms.ts";
import { Projector } from "./projector.ts";
import { Services } from "./services.ts";
import { defaultSizes, type Sizes } from "./sizes.ts";
import { Stores } from "./stores.ts";

export interface EligoStackProps extends StackProps {
  readonly image: ContainerImage;
  readonly projectorCode: Code;
  readonly sizes?: Sizes;
  /** With a certificate, the service faces the internet on HTTPS. Without one, only the VPC reaches it. */
  readonly certificateArn?: string;
}

export class EligoStack extends Stack {
  constructor(scope: Construct, id: string, props: EligoStackProps) {
    super(scope, id, props);
    const { image, projectorCode, sizes = defaultSizes, certificateArn } = props;

    const vpc = new Vpc(this, "Vpc", {
      maxAzs: 2,
      subnetConfiguration: [
        { name: "public", subnetType: SubnetType.PUBLIC },
        { name: "processes", subnetType: SubnetType.PRIVATE_WITH_EGRESS },
        { name: "stores", subnetType: SubnetType.PRIVATE_ISOLATED },
      ],
      // Or every event would be charged for passing a NAT gateway.
      gatewayEndpoints: { DynamoDb: { service: GatewayVpcEndpointAwsService.DYNAMODB } },
    });
    const stores = new Stores(this, "Stores", vpc, sizes);
    const projector = new Projector(this, "Projector", vpc, stores, projectorCode);
    const services = new Services(this, "Services", { vpc, stores, image, sizes, certificateArn });
    const alarms = new Alarms(this, "Alarms", stores, projector);

    new CfnOutput(this, "Address", { value: services.balancer.loadBalancerDnsName });
    new CfnOutput(this, "AdminKeySecret", { value: services.adminKey.secretArn });
    new CfnOutput(this, "AlarmTopic", { value: alarms.topic.topicArn });
  }
}
