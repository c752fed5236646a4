// Sorts and filters the table before it, and shows it a page at a time.
"use strict";
{
  const section = document.currentScript.previousElementSibling;
  const body = section.querySelector("tbody");
  const filter = section.querySelector("input");
  const more = section.querySelector(".more");
  const headings = [...section.querySelectorAll("th")];
  const worstFirst = [...body.rows, ...section.querySelector("template").content.children];
  const pageRows = body.rows.length;
  const collator = new Intl.Collator("en", { numeric: true });

  let sorted = worstFirst;
  let wanted = pageRows;

  function show() {
    const words = filter.value.trim().toLowerCase();
    const named = (cell) => cell.className === "words" && cell.textContent.toLowerCase().includes(words);
    const kept = words ? sorted.filter((row) => [...row.cells].some(named)) : sorted;
    body.replaceChildren(...kept.slice(0, wanted));
    const count = (rows) => rows.length.toLocaleString("en");
    section.querySelector("output").value = `Showing ${count(body.rows)} of ${count(kept)}.`;
    more.hidden = wanted >= kept.length;
  }

  // A number, a text, or null for what is unknown.
  function keyOf(cell) {
    const value = cell.getAttribute("data-v");
    if (value === null) return cell.textContent;
    return value === "" ? null : Number(value);
  }

  function compare(a, b, direction) {
    if (a === null || b === null) return (a === null) - (b === null);
    return direction * (typeof a === "string" ? collator.compare(a, b) : a - b);
  }

  // The first click puts the worst first: high figures, but a low rank or MOS.
  function sortBy(heading) {
    const rising = heading.classList.contains("words") || /^(Worst|Start|MOS)/.test(heading.textContent);
    const ascending = heading.ariaSort ? heading.ariaSort === "descending" : rising;
    for (const other of headings) other.removeAttribute("aria-sort");
    heading.ariaSort = ascending ? "ascending" : "descending";
    sorted = worstFirst
      .map((row) => ({ row, key: keyOf(row.cells[heading.cellIndex]) }))
      .sort((a, b) => compare(a.key, b.key, ascending ? 1 : -1))
      .map(({ row }) => row);
    wanted = pageRows;
    show();
  }

  for (const heading of headings) heading.addEventListener("click", () => sortBy(heading));
  filter.addEventListener("input", () => {
    wanted = pageRows;
    show();
  });
  more.addEventListener("click", () => {
    wanted += pageRows;
    show();
  });
  filter.hidden = false;
  show();
}
