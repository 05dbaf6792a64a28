import { fileURLToPath } from "node:url";
import { App } from "aws-cdk-lib";
import { Platform } from "aws-cdk-lib/aws-ecr-assets";
import { ContainerImage } from "aws-cdk-lib/aws-ecs";
import { Code } from "aws-cdk-lib/aws-lambda";
import { bundleLambda } from "../../scripts/bundle-lambda.js";
import { EligoStack } from "./stack.ts";

const root = fileURLToPath(new URL("../..", import.meta.url));
const app = new App();

new EligoStack(app, "Eligo", {
  image: ContainerImage.fromAsset(root, { file: "infra/Dockerfile", target: "aws", platform: Platform.LINUX_AMD64 }),
  projectorCode: Code.fromAsset(await bundleLambda(`${root}/infra/dist/projector`)),
  certificateArn: app.node.tryGetContext("certificateArn"),
});
