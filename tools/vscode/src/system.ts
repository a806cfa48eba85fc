// The machine that the extension runs on.

import * as fs from "node:fs";
import type { System } from "./command";

export function thisSystem(): System {
  return {
    isWindows: process.platform === "win32",
    searchPath: process.env.PATH ?? "",
    isProgram(file) {
      try {
        fs.accessSync(file, fs.constants.X_OK);
        return fs.statSync(file).isFile();
      } catch {
        return false;
      }
    },
    realPath(file) {
      try {
        return fs.realpathSync.native(file);
      } catch {
        return file;
      }
    },
  };
}
