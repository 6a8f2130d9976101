// The page is whole without this script, which adds filtering, sorting, the theme and the opening of examples.
// It never turns a string into markup.

const LEVELS = ["debug", "info", "warning", "error"];
const PAGE_ROWS = 200;

/**
 * @template {Element} T
 * @param {ParentNode} root
 * @param {string} selector
 * @param {new () => T} type
 * @returns {T}
 */
function find(root, selector, type) {
  const element = root.querySelector(selector);
  if (element instanceof type) return element;
  throw new Error(`the page has no ${selector}`);
}

function setUpTheme() {
  const button = find(document, "#theme", HTMLButtonElement);
  const data = document.documentElement.dataset;
  button.hidden = false;
  button.addEventListener("click", () => {
    const dark = data.theme ? data.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    data.theme = dark ? "light" : "dark";
  });
}

/**
 * Whether a row holds every word of the filter.
 * @param {HTMLInputElement} input
 * @returns {(row: Element) => boolean}
 */
function matcher(input) {
  const words = input.value.toLowerCase().split(/\s+/).filter(Boolean);
  return (row) => words.every((word) => row.textContent?.toLowerCase().includes(word));
}

/** @param {ParentNode} root */
function setUpLog(root) {
  const log = root.querySelector("section.log");
  if (!log) return;
  const text = find(log, "[name=text]", HTMLInputElement);
  const level = find(log, "[name=level]", HTMLSelectElement);
  const core = find(log, "[name=core]", HTMLSelectElement);
  const box = find(log, ".scroll", HTMLElement);
  const rows = [...log.querySelectorAll("tr")];
  const filter = () => {
    const matches = matcher(text);
    for (const row of rows) {
      // No level hides an entry whose own is unknown.
      const rank = LEVELS.indexOf(row.dataset.level || "error");
      const otherCore = core.value !== "" && core.value !== row.dataset.core;
      row.hidden = otherCore || rank < LEVELS.indexOf(level.value) || !matches(row);
    }
    find(log, "output", HTMLOutputElement).value = `${rows.filter((row) => !row.hidden).length} of ${rows.length}`;
    box.scrollTop = box.scrollHeight;
  };
  log.addEventListener("input", filter);
  filter();
}

/** @param {HTMLTableRowElement} row */
function openExample(row) {
  const dialog = find(document, "dialog", HTMLDialogElement);
  const content = find(dialog, "#example", HTMLElement);
  content.replaceChildren(find(row, "template", HTMLTemplateElement).content.cloneNode(true));
  find(row, "button", HTMLButtonElement).focus();
  dialog.showModal();
  dialog.scrollTop = 0;
  setUpLog(content);
}

/**
 * @param {HTMLTableRowElement[]} rows
 * @param {HTMLTableCellElement} heading
 */
function sortBy(rows, heading) {
  const numeric = heading.dataset.type === "number";
  const descending = heading.ariaSort ? heading.ariaSort === "ascending" : numeric;
  for (const other of document.querySelectorAll("#groups th")) other.ariaSort = null;
  heading.ariaSort = descending ? "descending" : "ascending";
  const collator = new Intl.Collator("en", { numeric: true });
  const keyed = rows.map((row) => {
    const cell = row.cells[heading.cellIndex];
    return { row, key: cell.dataset.key ?? cell.textContent ?? "" };
  });
  keyed.sort((a, b) => (numeric ? +a.key - +b.key : collator.compare(a.key, b.key)) * (descending ? -1 : 1));
  return keyed.map(({ row }) => row);
}

function setUpGroups() {
  const section = document.querySelector("#groups");
  if (!section) return;
  const body = find(section, "tbody", HTMLTableSectionElement);
  const text = find(document, "#group-filter", HTMLInputElement);
  const more = find(document, "#more", HTMLButtonElement);
  let rows = [...body.rows];
  let limit = PAGE_ROWS;

  // Only a page of rows is in the document, since laying out thousands takes seconds.
  const show = () => {
    const matching = rows.filter(matcher(text));
    const shown = matching.slice(0, limit);
    for (const row of shown) row.hidden = false;
    body.replaceChildren(...shown);
    more.hidden = shown.length === matching.length;
    find(document, "#group-count", HTMLOutputElement).value = `${shown.length} of ${rows.length}`;
  };
  text.addEventListener("input", show);
  more.addEventListener("click", () => {
    limit += PAGE_ROWS;
    show();
  });
  section.addEventListener("click", ({ target }) => {
    const heading = target instanceof Element && target.closest("th[data-type]");
    const row = target instanceof Element && target.closest("tbody tr");
    if (heading instanceof HTMLTableCellElement) {
      rows = sortBy(rows, heading);
      show();
    } else if (row instanceof HTMLTableRowElement) {
      openExample(row);
    }
  });
  const dialog = find(document, "dialog", HTMLDialogElement);
  find(dialog, ".close", HTMLButtonElement).addEventListener("click", () => dialog.close());
  show();
}

document.addEventListener("keydown", (event) => {
  const filter = (document.querySelector("dialog[open]") ?? document).querySelector("input[type=search]");
  if (event.key === "/" && filter instanceof HTMLInputElement && event.target !== filter) {
    event.preventDefault();
    filter.focus();
  }
});

setUpTheme();
setUpLog(document);
setUpGroups();
