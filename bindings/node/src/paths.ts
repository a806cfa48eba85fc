/** The path that a `file:` URL stands for. */
export function pathOf(path: string | URL): string {
  return path instanceof URL ? process.getBuiltinModule("node:url").fileURLToPath(path) : path;
}
