import { EligoError } from "@eligo/schema";

/** A call that DynamoDB did not carry out, or whose reply was lost. */
export class DynamoDbFault extends EligoError {
  constructor(override readonly cause: Error) {
    // The service's own messages name accounts and roles, and this one may reach a caller of the API.
    super("unavailable", `DynamoDB is unavailable: ${"$fault" in cause ? cause.name : cause.message}`);
  }
}

/** Only a refused request can be the data's fault. A missing permission or table must not set participants aside. */
export function asFault(error: Error): never {
  throw error.name === "ValidationException" ? error : new DynamoDbFault(error);
}

export function isFault(error: unknown, ...names: readonly string[]): error is DynamoDbFault {
  return error instanceof DynamoDbFault && names.includes(error.cause.name);
}

/** For `catch`. */
export function ignoring(...names: readonly string[]): (error: unknown) => undefined {
  return (error) => {
    if (!isFault(error, ...names)) throw error;
  };
}
