import { Lines, notATable } from "../faults.ts";
import type { Row } from "../tables/table.ts";
import type { Tool } from "../tools/tool.ts";
import type { Warnings } from "../warnings.ts";

/** Notes the rows that the survey tool has marked. Previews are left out, and those that it only doubts are kept. */
export class MarkedRows {
  private readonly previews = new Lines();
  private readonly doubted = new Map<string, Lines>();
  private kept = 0;

  constructor(
    private readonly tool: Tool | undefined,
    private readonly keepPreviews = false,
  ) {}

  keeps(row: Row): boolean {
    if (!this.keepPreviews && this.tool?.isPreview?.(row)) {
      this.previews.add(row.line);
      return false;
    }
    const doubt = this.tool?.doubtAbout?.(row);
    if (doubt && !this.doubted.has(doubt)) this.doubted.set(doubt, new Lines());
    if (doubt) this.doubted.get(doubt)?.add(row.line);
    this.kept++;
    return true;
  }

  /** Call after the last row. It refuses a file of nothing but previews. */
  warn(warnings: Warnings): void {
    const marks = `Rows that ${this.tool?.name} marks as`;
    if (this.previews.count > 0) {
      const advice = "To import them, set the option keepPreviews.";
      if (this.kept === 0) throw notATable("all of its rows are previews or tests of the survey", advice);
      warnings.add(`${marks} previews or tests were left out (${this.previews}). ${advice}`);
    }
    for (const [doubt, lines] of this.doubted) {
      warnings.add(`${marks} ${doubt} were kept (${lines}). To leave them out, delete them from the file.`);
    }
  }
}
