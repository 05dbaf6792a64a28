// Adds the benchmark's CRoaring peer. It is no dependency of the project, because its own install script downloads
// a binary or needs a compiler, and so could make `npm ci` fail.
import { installAndBuild, run } from "../run.js";

// An install that came later would remove the peer again.
installAndBuild();
run("npm", ["install", "--no-save", "--include=dev", "--ignore-scripts", "roaring@2.7.0"]);
// Compiled for this processor, it counts about a fifth quicker.
run("env", ["CXXFLAGS=-march=native", "npm", "explore", "roaring", "--", "npm", "run", "compile"]);
