import { type ReactNode, use, useEffect } from "react";
import { BuilderPage } from "../builder/builder-page.tsx";
import { ImportPage } from "../imports/import-page.tsx";
import { ParticipantPage } from "../participants/participant-page.tsx";
import { StudiesPage } from "../studies/studies-page.tsx";
import { linkTo, type Page, type Parameters, useAddress } from "./address.ts";
import { type Access, AccessContext } from "./api.ts";

interface Entry {
  readonly page: Page;
  readonly title: string;
  readonly scopes: readonly Access["scope"][];
  readonly View: (props: { parameters: Parameters }) => ReactNode;
}

const entries: readonly Entry[] = [
  { page: "audience", title: "Audience", scopes: ["admin", "researcher"], View: BuilderPage },
  { page: "studies", title: "Studies", scopes: ["admin", "researcher"], View: StudiesPage },
  { page: "participants", title: "Participants", scopes: ["admin"], View: ParticipantPage },
  { page: "import", title: "Import", scopes: ["admin", "ingest"], View: ImportPage },
];

/** The pages that this key may use. Any other address opens the first of them. */
export function Pages({ onSignOut }: { onSignOut?: () => void }): ReactNode {
  const { scope } = use(AccessContext);
  const address = useAddress();
  const allowed = entries.filter(({ scopes }) => scopes.includes(scope));
  const current = allowed.find(({ page }) => page === address.page) ?? (allowed[0] as Entry);

  useEffect(() => {
    document.title = `${current.title} · Eligo`;
    scrollTo(0, 0);
  }, [current]);

  const menu = (
    <>
      <nav aria-label="Pages">
        {allowed.map(({ page, title }) => (
          <a key={page} href={linkTo(page)} aria-current={page === current.page ? "page" : undefined}>
            {title}
          </a>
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
    <Frame menu={menu}>
      <current.View parameters={current.page === address.page ? address.parameters : {}} />
    </Frame>
  );
}

export function Frame({ menu, children }: { menu?: ReactNode; children: ReactNode }): ReactNode {
  return (
    <>
      <header className="top">
        <div>
          <a className="brand" href="#/">
            <img src="/logo.svg" alt="" width="26" height="26" />
            Eligo
          </a>
          {menu}
        </div>
      </header>
      <main>{children}</main>
    </>
  );
}
