import { readFile } from "node:fs/promises";
import { createDatabase, serveEligo } from "@eligo/test-support";
import type { Browser, Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { questionLink } from "../src/audience/link.ts";
import { accessibilityFaults, launch, openTab } from "./browser.ts";
import { people } from "./survey.ts";

// The one service and the one tab that all the browser tests share.

export let environment: Record<string, string>;
export let eligo: Awaited<ReturnType<typeof serveEligo>>;
export let browser: Browser;
export let page: Page;
let problems: string[];

/** After each test, the tab must have logged no error. */
export function openStory() {
  beforeAll(async () => {
    environment = { DATABASE_URL: await createDatabase() };
    [eligo, browser] = await Promise.all([serveEligo([], environment), launch()]);
    ({ page, problems } = await openTab(browser, eligo.url));
  });
  afterEach(async ({ task }) => {
    if (task.result?.state === "fail") console.error((await page.locator("body").ariaSnapshot()).slice(0, 5000));
    expect(problems.splice(0)).toEqual([]);
  });
  afterAll(() => Promise.all([browser?.close(), eligo?.stop()]));
}

export const soon = (read) => expect.poll(read, { timeout: 20_000, interval: 25 });
export const count = () => page.getByLabel("Matching participants").locator("strong").textContent();
export const expectCount = (matches) => soon(count).toBe(String(people.filter(matches).length));
export const button = (name, within = page) => within.getByRole("button", { name, exact: true });
export const link = (name, within = page) => within.getByRole("link", { name, exact: true });
export const region = (name) => page.getByRole("region", { name });
export const dialog = () => page.getByRole("dialog");
export const tick = (name) => page.getByRole("checkbox", { name });
export const visit = (criteria, others) => page.goto(`${eligo.url}/${questionLink({ criteria }, others)}`);
export const openPage = (path) => page.goto(`${eligo.url}/#/${path}`);
export const shows = (text, within = page) => within.getByText(text).first().waitFor();
export const listed = (name) =>
  page.getByRole("listitem").filter({ has: page.getByRole("heading", { name, exact: true }) });
export const expectAccessible = async () => expect(await accessibilityFaults(page)).toEqual([]);

/** The text of each element as it is laid out, on one line. */
export const linesOf = async (locator) =>
  (await locator.allInnerTexts()).map((text) => text.replace(/\s+/g, " ").trim());
export const rowsOf = (within) => linesOf(within.locator("tbody tr"));

export async function expectAccessibleOnPhone(expectMore = async () => {}) {
  const size = page.viewportSize();
  await page.setViewportSize({ width: 360, height: 740 });
  await expectAccessible();
  await expectMore();
  await page.setViewportSize(size);
}

/** Chromium logs every refused request, also those that a test provokes. */
export function forgive(...causes) {
  const isProvoked = (text) =>
    causes.some((cause) => text.includes(cause === "lost" ? "ERR_FAILED" : `status of ${cause}`));
  problems.splice(0, Infinity, ...problems.filter((text) => !isProvoked(text)));
}

/** While `act` runs, the tab's requests whose method and path fit the pattern go to `handle`. */
export async function intercepting(pattern, handle, act) {
  await page.route("**/v1/**", (route, request) =>
    pattern.test(`${request.method()} ${new URL(request.url()).pathname}`) ? handle(route) : route.continue(),
  );
  await act().finally(() => page.unrouteAll({ behavior: "ignoreErrors" }));
}

/** The service does the work, and its reply never arrives. */
export async function loseReply(route) {
  await route.fetch();
  await route.abort();
}

export async function pickFilter(text) {
  await page.keyboard.type(text);
  await page.keyboard.press("Enter");
}

/** Confirms the open dialog, and gives the rows of its file below the header. */
export async function downloadRows() {
  const [download] = await Promise.all([page.waitForEvent("download"), button("Download").click()]);
  return (await readFile(await download.path(), "utf8")).trim().split(/\r?\n/).slice(1);
}
