import { createRoot } from "react-dom/client";
import { watchHistory } from "./shell/address.ts";
import { App } from "./shell/app.tsx";
import { ignoreRepeats } from "./ui/repeats.ts";
import "./styles/base.css";
import "./styles/controls.css";
import "./styles/shell.css";
import "./styles/builder.css";
import "./styles/results.css";
import "./styles/studies.css";
import "./styles/pages.css";

watchHistory();
ignoreRepeats();
createRoot(document.getElementById("root") as HTMLElement).render(<App />);
