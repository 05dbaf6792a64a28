import { type ReactNode, use, useEffect } from "react";
import { useBuilderLink } from "../audience/drafts.ts";
import { BuilderPage } from "../builder/builder-page.tsx";
import { ImportPage } from "../imports/import-page.tsx";
import { ParticipantPage } from "../participants/participant-page.tsx";
import { PublishPage } from "../publish/publish-page.tsx";
import { SavedPage } from "../saved/saved-page.tsx";
import { StudiesPage } from "../studies/studies-page.tsx";
import { linkTo, type Page, type Parameters, useAddress } from "./address.ts";
import { type Access, AccessContext } from "./api.ts";
import { Link } from "./link.tsx";

interface Entry {
  readonly page: Page;
  readonly title: string;
  /** For a page that is not in the menu: the one that is marked while it is open. */
  readonly under?: Page;
  readonly scopes: readonly Access["scope"][];
  readonly View: (props: { parameters: Parameters }) => ReactNode;
}

const entries: readonly Entry[] = [
  { page: "audience", title: "Audience", scopes: ["admin", "researcher"], View: BuilderPage },
  { page: "saved", title: "Saved", scopes: ["admin", "researcher"], View: SavedPage },
  { page: "publish", title: "Publish", under: "studies", scopes: ["admin", "researcher"], View: PublishPage },
  { page: "studies", title: "Studies", scopes: ["admin", "researcher"], View: StudiesPage },
  { page: "participants", title: "Participants", scopes: ["admin"], View: ParticipantPage },
  { page: "import", title: "Import", scopes: ["admin", "ingest"], View: ImportPage },
];

const noParameters: Parameters = {};

/** The pages that this key may use. Any other address opens the first of them. */
export function Pages({ onSignOut }: { onSignOut?: () => void }): ReactNode {
  const { scope } = use(AccessContext);
  const address = useAddress();
  const allowed = entries.filter(({ scopes }) => scopes.includes(scope));
  const current = allowed.find(({ page }) => page === address.page) ?? (allowed[0] as Entry);
  const parameters = current.page === address.page ? address.parameters : noParameters;
  const { id } = parameters;
  const builderLink = useBuilderLink();

  useEffect(() => {
    document.title = [id, current.title, "Eligo"].filter(Boolean).join(" · ");
    scrollTo(0, 0);
    return () => {
      document.title = "Eligo";
    };
  }, [current, id]);

  const linkFor = (page: Page): string => (page === "audience" ? builderLink : linkTo(page));
  const menu = (
    <>
      <nav aria-label="Pages">
        {allowed
          .filter(({ under }) => !under)
          .map(({ page, title }) => (
            <Link
              key={page}
              to={linkFor(page)}
              aria-current={page === (current.under ?? current.page) ? "page" : undefined}
            >
              {title}
            </Link>
          ))}
      </nav>
      <div className="account">
        <a href="/docs">API reference</a>
        {onSignOut && (
          <>
            <span className="badge">{scope} key</span>
            <button type="button" className="quiet small" onClick={onSignOut}>
              Sign out
            </button>
          </>
        )}
      </div>
    </>
  );
  return (
    <Frame menu={menu} home={linkFor("audience")}>
      <current.View parameters={parameters} />
    </Frame>
  );
}

export function Frame({
  menu,
  home = "#/",
  children,
}: {
  menu?: ReactNode;
  home?: string;
  children: ReactNode;
}): ReactNode {
  return (
    <>
      <header className="top">
        <div>
          <Link className="brand" to={home}>
            <img src="/logo.svg" alt="" width="26" height="26" />
            Eligo
          </Link>
          {menu}
        </div>
      </header>
      <main>{children}</main>
    </>
  );
}
