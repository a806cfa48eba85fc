// Chooses the program to run as the server.
//
// The result is always an absolute path. Given a bare name, Windows looks in the working directory before the PATH, and
// other systems look there for an empty or relative entry of the PATH; so a workspace could supply the program.

import { posix, win32 } from "node:path";

/** What the choice needs of the machine. */
export interface System {
  isWindows: boolean;
  /** The value of PATH. */
  searchPath: string;
  isProgram(file: string): boolean;
  /** The path with its links followed, or as it is if nothing is there. */
  realPath(file: string): string;
}

export interface Choice {
  /** The setting `wcl.command`, or "". VS Code leaves out the value of a workspace that is not trusted. */
  setting: string;
  extensionFolder: string;
  workspaceFolders: string[];
  isTrusted: boolean;
}

/** The setting if there is one, else the extension's own server, else `wcl` on the PATH. Throws if there is none. */
export function findCommand(choice: Choice, system: System): string {
  const path = system.isWindows ? win32 : posix;
  const { setting, extensionFolder, workspaceFolders, isTrusted } = choice;
  const programAt = (file: string) => spellings(file, system).find(system.isProgram);

  if (path.basename(setting) !== setting) {
    const [folder] = workspaceFolders;
    if (!path.isAbsolute(setting) && !(folder && isTrusted)) {
      throw new Error(`${setting} is a relative path, which needs a trusted workspace`);
    }
    return programAt(path.resolve(folder ?? extensionFolder, setting)) ?? fail(`${setting} is not a program`);
  }

  const bundled = setting ? undefined : programAt(path.join(extensionFolder, "server", "wcl"));
  if (bundled) return bundled;

  const name = setting || "wcl";
  const found = searchFolders(system).flatMap((folder) => programAt(path.join(folder, name)) ?? []);
  const allowed = found.find((file) => isTrusted || !workspaceFolders.some((folder) => holds(folder, file, system)));
  return allowed ?? fail(found[0] ? `${found[0]} is in a workspace that is not trusted` : `${name} is not on the PATH`);
}

function fail(reason: string): never {
  throw new Error(reason);
}

/** The files that a name can mean. The other endings in PATHEXT, such as `.cmd`, need a shell, so they never count. */
function spellings(file: string, system: System): string[] {
  return system.isWindows && !/\.(com|exe)$/i.test(file) ? [`${file}.com`, `${file}.exe`] : [file];
}

/** The entries of the PATH that do not depend on the working directory, as `\bin` and `C:bin` do on Windows. */
function searchFolders({ isWindows, searchPath }: System): string[] {
  if (!isWindows) return searchPath.split(":").filter(posix.isAbsolute);
  const entries = searchPath.match(/("[^"]*"|[^;])+/g) ?? [];
  return entries.map((entry) => entry.replaceAll('"', "")).filter((entry) => /^([a-z]:[\\/]|[\\/]{2})/i.test(entry));
}

/** Whether the folder has the file, or a link on the way to it. */
function holds(folder: string, file: string, system: System): boolean {
  const path = system.isWindows ? win32 : posix;
  const realFolder = system.realPath(folder);
  const isInside = (place: string) => {
    const way = path.relative(realFolder, system.realPath(place));
    return way.split(path.sep)[0] !== ".." && !path.isAbsolute(way);
  };
  const parent = path.dirname(file);
  return isInside(file) || (parent !== file && holds(folder, parent, system));
}
