import type { ReactNode } from "react";

const paths = {
  search: "M17 11a6 6 0 1 1-12 0 6 6 0 0 1 12 0ZM15.5 15.5 20 20",
  plus: "M12 5v14M5 12h14",
  cross: "m6 6 12 12M18 6 6 18",
  tick: "m5 12.5 4.5 4.5L19 7.5",
  chevron: "m9 6 6 6-6 6",
  download: "M12 4v11m-5-4 5 5 5-5M5 20h14",
  upload: "M12 16V5m-5 4 5-5 5 5M5 20h14",
  copy: "M9 9h11v11H9ZM5 15H4V4h11v1",
  funnel: "M4 6h16M7 12h10M10 18h4",
  person: "M16 8a4 4 0 1 1-8 0 4 4 0 0 1 8 0ZM4.5 20c1-6 14-6 15 0",
  bookmark: "M7 4h10v16l-5-4-5 4Z",
  flask: "M9 4h6M10 4v6l-5 10h14l-5-10V4M7.5 15h9",
};

export type IconName = keyof typeof paths;

export function Icon({ name }: { name: IconName }): ReactNode {
  return (
    <svg className="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={paths[name]} />
    </svg>
  );
}
