// Phones draw no scroll bars, so what scrolls sideways needs a sign of its own. The manual's site uses this too.

/** Sets the classes of overflow.css for each side on which `scroller` hides something. */
export function markOverflow(scroller: Element): void {
  const { scrollLeft, scrollWidth, clientWidth, classList } = scroller;
  classList.toggle("more-left", scrollLeft >= 1);
  classList.toggle("more-right", scrollWidth - clientWidth - scrollLeft >= 1);
}

const resizes = new ResizeObserver((entries) => {
  for (const { target } of entries) markOverflow(target);
});

/** Keeps those classes true while `scroller` is scrolled and resized. */
export function watchOverflow(scroller: Element): void {
  resizes.observe(scroller);
  scroller.addEventListener("scroll", () => markOverflow(scroller));
}
