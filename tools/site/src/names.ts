// The names of the site's files, which all stand in one folder.

export const PLAYGROUND_PAGE = "play.html";

/** The name, less `.md` or `.html`, of the page that shows a path of the repository which is no chapter. */
export function listingName(path: string): string {
  return `file-${path.replace(/[^a-z0-9.]/gi, (other) => (other === "/" ? "-" : `_${other.charCodeAt(0).toString(16)}`))}`;
}
