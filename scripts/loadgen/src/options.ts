import type { OnProgress } from "./load/batches.ts";
import type { Size, Variant } from "./panel/shape.ts";
import type { NeighbourKind, StageName } from "./report/results.ts";
import type { Build } from "./site/local-system.ts";
import type { Against } from "./site/other-build.ts";
import type { Location } from "./site/prepare.ts";
import type { OpenCounter } from "./stages/stages.ts";

export interface LoadgenOptions extends Location, Build, Variant {
  readonly size: Size;
  readonly seed: number;
  readonly withEvents: boolean;
  /** Without it, all that can run. With it, the results join those of the report in `out`. Empty only loads. */
  readonly stages?: readonly StageName[];
  readonly seconds: number;
  /** Requests a second in the mixed stage. */
  readonly rate: number;
  /** The kinds of costly request that the neighbours stage sends. */
  readonly neighbours: readonly NeighbourKind[];
  /** The sizes of the import stage's files. */
  readonly importRows: readonly number[];
  /** A running service that holds the panel, where it takes events if that is elsewhere, and an admin key for it. */
  readonly url?: string;
  readonly ingestUrl?: string;
  readonly key?: string;
  /** Another build to take turns with. */
  readonly against?: Against;
  /** The folder of the report, and those of reports on other sizes to show beside it. */
  readonly out: string;
  readonly compare: readonly string[];
  /** What the user typed, for the report. */
  readonly command: string;
  readonly openCounter: OpenCounter;
  readonly onProgress: OnProgress;
}
