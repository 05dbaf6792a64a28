import { createRoot } from "react-dom/client";
import { App } from "./shell/app.tsx";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/shell.css";
import "./styles/builder.css";
import "./styles/results.css";
import "./styles/studies.css";
import "./styles/pages.css";

createRoot(document.getElementById("root") as HTMLElement).render(<App />);
