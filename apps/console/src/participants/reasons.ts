import type { Eligibility, QuotaVerdict, Reason } from "@eligo/client";
import type { Names } from "../audience/words.ts";
import { formatCount, listSome } from "../ui/format.ts";
import { failures } from "./failures.ts";

const reasonTexts: Record<Reason, string> = {
  banned: "They are banned.",
  deleted: "They are deleted.",
  study_not_active: "The study is paused, closed or not open yet.",
  study_full: "Every place is taken.",
  already_started: "They have already started this study.",
  excluded: "They started a study that cannot be taken together with this one.",
  criteria_not_met: "They do not meet the criteria.",
  panel_rule_not_met: "The panel rule holds them back from every study.",
  no_quota_cell: "They fit no cell of one of the quotas.",
  quota_full: "In one of the quotas, every cell that they fit is full.",
  not_yet_known: "The participant or the study did not exist yet on that day.",
};

/** A sentence for each thing that stands in someone's way. */
export function reasonsInWords(verdict: Eligibility, names: Names): string[] {
  const { reasons, explanation, excludedBy = [], notYetKnown = [] } = verdict;
  const detailsOf = (reason: Reason): string[] => {
    switch (reason) {
      case "criteria_not_met":
        return explanation ? failures(explanation, names) : [];
      case "excluded":
        return excludedBy.map(
          (id) => `They started “${names.study(id)}”, which cannot be taken together with this study.`,
        );
      case "not_yet_known":
        return notYetKnown.map((which) => `The ${which} did not exist yet on that day.`);
      default:
        return (verdict.quotas ?? []).filter((quota) => quota.reason === reason).map(quotaFailure);
    }
  };
  return [
    ...new Set(reasons.flatMap((reason) => (detailsOf(reason).length > 0 ? detailsOf(reason) : reasonTexts[reason]))),
  ];
}

function quotaFailure({ id, name: given, cells }: QuotaVerdict): string {
  const name = given || id;
  if (cells.length === 0) return `They fit no cell of the quota “${name}”.`;
  const describeCell = (cell: QuotaVerdict["cells"][number]): string =>
    `“${cell.name || cell.id}” (${formatCount(cell.taken)} of ${formatCount(cell.size)})`;
  return `The quota “${name}” is full for them: ${listSome(cells.map(describeCell), String, " and ")}.`;
}
