import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import axe from "axe-core";
import { chromium } from "playwright-core";

export const chromiumPath = (process.env.PATH ?? "")
  .split(delimiter)
  .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)))
  .find((path) => existsSync(path));

export function launch() {
  const args = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
  ];
  return chromium.launch({ executablePath: chromiumPath, args });
}

/** A new tab, with everything that it logs as an error or asks of another host kept in `problems`. */
export async function openTab(browser, url, options = {}) {
  const page = await browser.newPage({ reducedMotion: "reduce", ...options });
  const problems = [];
  page.setDefaultTimeout(20_000);
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  page.on("pageerror", (error) => problems.push(error.message));
  page.on(
    "request",
    (request) => new URL(request.url()).origin !== new URL(url).origin && problems.push(request.url()),
  );
  await page.goto(url);
  return { page, problems };
}

/** Serious and critical findings once the page has settled, whether it spills sideways, and words that are split. */
export async function accessibilityFaults(page) {
  await page.waitForFunction(() => !document.querySelector(".skeleton, [aria-busy=true]"));
  await page.evaluate(axe.source);
  return page.evaluate(async () => {
    const { violations } = await globalThis.axe.run({ resultTypes: ["violations"] });
    const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
    const spills = document.documentElement.scrollWidth > innerWidth ? ["wider than the window"] : [];
    const split = [];
    const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) {
      if (texts.currentNode.parentElement.closest("pre, code, textarea")) continue;
      for (const { 0: word, index } of texts.currentNode.data.matchAll(/\b[A-Za-z]{2,14}\b/g)) {
        const range = new Range();
        range.setStart(texts.currentNode, index);
        range.setEnd(texts.currentNode, index + word.length);
        if (new Set([...range.getClientRects()].map(({ top }) => top)).size > 1) split.push(`split in two: ${word}`);
      }
    }
    return [...split, ...serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`)), ...spills];
  });
}
