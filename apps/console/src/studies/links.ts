import { linkTo } from "../shell/address.ts";

export function studyLink(id: string): string {
  return linkTo("studies", { id });
}
