// A message that shows for a moment at the bottom of the page. The style sheet fades it out.

import { byId, element } from "./panels.js";

export function notify(message: string): void {
  byId("notice").replaceChildren(element("span", "", message));
}
