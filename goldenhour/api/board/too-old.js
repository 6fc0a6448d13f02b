// A classic script, in syntax that any browser reads. One that has this function has all the
// others that the board needs.
if (!("structuredClone" in window)) {
  /** @type {HTMLElement} */ (document.getElementById("too-old")).removeAttribute("hidden");
}
