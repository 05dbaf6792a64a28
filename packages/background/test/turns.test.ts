import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Processor, Turns, Work } from "../src/index.ts";

beforeEach(() => vi.useFakeTimers({ toFake: ["setTimeout", "setInterval", "clearInterval", "performance"] }));
afterEach(() => vi.useRealTimers());

/** Each piece of work holds its turn for some milliseconds. `outcomes` fills in the order in which they begin or fail. */
function queue(limits) {
  const turns = new Turns("test", limits);
  const outcomes = [];
  const send = (name, ms, slots) => {
    const work = new Work(name[0]);
    const hold = () => outcomes.push(name) && new Promise((end) => setTimeout(end, ms));
    turns.run(work, hold, slots).catch((error) => outcomes.push(`${name} ${error.status ?? error}`));
    return work;
  };
  return { turns, outcomes, send };
}

test("the key that has used the least time goes next, and each key's work keeps its order", async () => {
  const { outcomes, send } = queue({ width: 1 });
  for (const name of ["a1", "a2", "a3"]) send(name, 100);
  for (const name of ["b1", "b2", "b3", "b4"]) send(name, 40);
  await vi.advanceTimersByTimeAsync(1000);
  expect(outcomes).toEqual(["a1", "b1", "b2", "b3", "a2", "b4", "a3"]);
});

test("a key that was idle goes first, but has saved up no time", async () => {
  const { outcomes, send } = queue({ width: 1 });
  for (let n = 1; n <= 9; n++) send(`a${n}`, 100);
  await vi.advanceTimersByTimeAsync(550);
  for (const name of ["b1", "b2", "b3"]) send(name, 101);
  await vi.advanceTimersByTimeAsync(1000);
  expect(outcomes.slice(5)).toEqual(["a6", "b1", "a7", "b2", "a8", "b3", "a9"]);
});

test("one key cannot hold every slot, and large work takes several", async () => {
  const { turns, outcomes, send } = queue({ width: 4, widthForKey: 3 });
  send("a1", 100, 50);
  send("a2", 100);
  send("b1", 100);
  send("c1", 100);
  await vi.advanceTimersByTimeAsync(10);
  expect([outcomes, turns.held, turns.waiting]).toEqual([["a1", "b1"], 4, 2]);
  await vi.advanceTimersByTimeAsync(200);
  expect([outcomes.length, turns.held, turns.waiting]).toEqual([4, 0, 0]);
});

test("work is refused when too much waits or it has waited two seconds, and dropped when it is abandoned", async () => {
  const { turns, outcomes, send } = queue({ width: 1, mostWaiting: 2 });
  send("a1", 3000);
  send("a2", 1);
  const leaving = send("a3", 1);
  send("a4", 1);
  send("b1", 1);
  leaving.abandon("left");
  await vi.advanceTimersByTimeAsync(1900);
  expect(outcomes.toSorted()).toEqual(["a1", "a3 left", "a4 429"]);
  await vi.advanceTimersByTimeAsync(2000);
  expect([outcomes.slice(3), turns.refused, turns.waiting]).toEqual([["a2 429", "b1 503"], 3, 0]);
});

test("a newcomer is refused at once if its key's queue moves too slowly, and waits if it moves fast enough", async () => {
  const afterBacklog = async (ms) => {
    const { outcomes, send } = queue({ width: 1 });
    for (let n = 0; n < 40; n++) send(`a${n}`, ms);
    await vi.advanceTimersByTimeAsync(500);
    send("a-late", 1);
    send("b-late", 1);
    await vi.advanceTimersByTimeAsync(0);
    const atOnce = outcomes.filter((name) => name.includes("late"));
    await vi.advanceTimersByTimeAsync(3000);
    return [atOnce, outcomes.filter((name) => name.includes("late"))];
  };
  expect(await afterBacklog(100)).toEqual([["a-late 429"], ["a-late 429", "b-late"]]);
  expect(await afterBacklog(40)).toEqual([[], ["b-late", "a-late"]]);
});

test("only so many turns begin in one pass of the event loop", async () => {
  const { turns, send } = queue({ width: 100, mostInPass: 2 });
  for (let n = 0; n < 5; n++) send(`a${n}`, 100);
  const held = [turns.held];
  for (let pass = 0; pass < 2; pass++) held.push(await new Promise(setImmediate).then(() => turns.held));
  expect(held).toEqual([2, 4, 5]);
});

test("a patient queue refuses nothing", async () => {
  const { outcomes, send } = queue({ width: 1, isPatient: true });
  send("a1", 5000);
  send("a2", 1);
  await vi.advanceTimersByTimeAsync(6000);
  expect(outcomes).toEqual(["a1", "a2"]);
});

test("long work lets another key's go between two of its steps, and stops at a step once it is abandoned", async () => {
  const processor = new Processor("test");
  const steps = [];
  const run = async (work, count) => {
    for (let step = 0; step < count; step++) {
      await work.pause();
      steps.push(work.key);
      vi.advanceTimersByTime(3);
    }
  };
  const long = new Work("a", processor);
  const stopped = run(long, 1000).catch((reason) => reason);
  await run(new Work("b", processor), 1);
  long.abandon("left");
  expect([await stopped, steps.join("")]).toEqual(["left", "aab"]);
});
