/**
 * A double click, or an Enter that is held down, acts once. The repeat would land on whatever the first one put in that
 * place: Resume after Pause, or the next criterion's Remove. A control that is meant for it has `data-repeats`.
 */
export function ignoreRepeats(): void {
  const ignore = (event: Event): void => {
    if ((event.target as Element).closest("[data-repeats], textarea")) return;
    event.preventDefault();
    event.stopPropagation();
  };
  addEventListener("click", (event) => event.detail > 1 && ignore(event), { capture: true });
  addEventListener("keydown", (event) => event.repeat && event.key === "Enter" && ignore(event), { capture: true });
}
