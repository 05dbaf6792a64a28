import type { FilterSummary, ResponseValue, SavedAudience } from "@eligo/client";
import { type KeyboardEvent, type ReactNode, useEffect, useId, useRef, useState } from "react";
import { inPlainWords } from "../shell/failures.ts";
import { Icon } from "../ui/icon.tsx";
import { type Offer, useOffers } from "./use-offers.ts";

interface Props {
  readonly label: string;
  readonly placeholder?: string;
  readonly takesFocus?: boolean;
  /** `answer` is given if the filter was found by that, and not by its name. */
  onPick(filter: FilterSummary, answer?: ResponseValue): void;
  /** Given where the pick becomes a criterion, and is not something to group by. */
  onPickSaved?(audience: SavedAudience): void;
  onLeave?(): void;
}

/** Browses the catalogue, or searches it as you type. */
export function FilterPicker({
  label,
  placeholder = label,
  takesFocus,
  onPick,
  onPickSaved,
  onLeave,
}: Props): ReactNode {
  const id = useId();
  const input = useRef<HTMLInputElement>(null);
  const [text, setText] = useState("");
  const [isOpen, setOpen] = useState(false);
  const [active, setActive] = useState(0);
  const [isEntered, setEntered] = useState(false);
  const { sections, isCurrent, error } = useOffers(text.trim(), onPickSaved !== undefined);
  const found = sections.flatMap(({ offers }) => offers);
  const indexes = new Map(found.map((offer, index) => [offer, index]));

  function pick(offer: Offer | undefined): void {
    setEntered(false);
    if (!offer) return;
    setText("");
    setActive(0);
    setOpen(false);
    if ("filter" in offer) onPick(offer.filter, offer.answer);
    else onPickSaved?.(offer.audience);
  }

  useEffect(() => void (takesFocus && input.current?.focus()), [takesFocus]);
  useEffect(() => void document.getElementById(`${id}-${active}`)?.scrollIntoView({ block: "nearest" }), [id, active]);
  // Enter waits for the matches of what was typed, so a quick typist never gets those of an earlier letter.
  useEffect(() => void (isEntered && isCurrent && pick(found[active])));

  function onKeyDown({ key, nativeEvent }: KeyboardEvent): void {
    const step = { ArrowDown: 1, ArrowUp: -1 }[key];
    if (step) {
      nativeEvent.preventDefault();
      if (isOpen && found.length > 0) setActive((active + step + found.length) % found.length);
      setOpen(true);
    } else if (key === "Enter") {
      // Picking moves the focus to a button, which the same keystroke would otherwise press.
      nativeEvent.preventDefault();
      setEntered(isOpen);
    } else if (key === "Escape") {
      // In a dialog, the first Escape closes only the list.
      if (isOpen) nativeEvent.preventDefault();
      leave();
    }
  }

  function leave(): void {
    setOpen(false);
    onLeave?.();
  }

  const isListed = isOpen && found.length > 0;
  return (
    <div className="search picker">
      <Icon name="search" />
      <input
        ref={input}
        role="combobox"
        aria-label={label}
        aria-autocomplete="list"
        aria-expanded={isListed}
        aria-controls={isListed ? id : undefined}
        aria-activedescendant={isListed ? `${id}-${active}` : undefined}
        autoComplete="off"
        maxLength={200}
        placeholder={placeholder}
        value={text}
        onChange={(event) => {
          setText(event.target.value);
          setActive(0);
          setOpen(true);
        }}
        onFocus={() => takesFocus && setOpen(true)}
        onClick={() => setOpen(true)}
        onBlur={leave}
        onKeyDown={onKeyDown}
      />
      {isListed && (
        // Keeping the focus in the box stops the list from closing before a click lands.
        <div
          id={id}
          className="popup"
          role="listbox"
          aria-label="Filters"
          tabIndex={-1}
          onMouseDown={(event) => event.preventDefault()}
        >
          {sections.map(({ heading, offers }) => (
            <fieldset key={indexes.get(offers[0] as Offer)} aria-label={heading || "Matches"}>
              {heading && (
                <p className="heading" aria-hidden="true">
                  {heading}
                </p>
              )}
              {offers.map((offer) => (
                <button
                  key={indexes.get(offer)}
                  id={`${id}-${indexes.get(offer)}`}
                  type="button"
                  role="option"
                  tabIndex={-1}
                  aria-selected={indexes.get(offer) === active}
                  onClick={() => pick(offer)}
                >
                  <span>{offer.label}</span>
                  <span className="muted fine">{offer.kind}</span>
                </button>
              ))}
            </fieldset>
          ))}
        </div>
      )}
      {isOpen && !isListed && (
        <p className="popup padded muted" role="status">
          {error
            ? inPlainWords(error).cause
            : isCurrent
              ? "No filter or answer is called that. Try another word."
              : "Searching…"}
        </p>
      )}
    </div>
  );
}
