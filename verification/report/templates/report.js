// Filtering, search and keys. The report is whole without any of this, and always prints whole.
(() => {
  "use strict";
  const form = document.getElementById("filter:form");
  const { verdict, q: search, shown } = form.elements;
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const show = (element, visible) => element.classList.toggle("filtered", !visible);
  const targetOf = (hash) => document.getElementById(decodeURIComponent(hash.slice(1)));
  const texts = new Map();
  const textOf = (element) => {
    if (!texts.has(element)) texts.set(element, element.textContent.toLowerCase());
    return texts.get(element);
  };
  const choices = all("select", form);
  const keyOf = (choice) => choice.dataset.name.replace(/^(verdict|q)$/, "attribute:$1");
  const isShown = (element) => !element.classList.contains("filtered");

  function filter() {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const matches = (judged, ...parts) =>
      (!verdict.value || judged.dataset.verdict === verdict.value) &&
      words.every((word) => parts.some((part) => textOf(part).includes(word)));
    const chosen = choices.filter((choice) => choice.value);
    const hasAttributes = (requirement) => {
      const own = new Map(Object.entries(JSON.parse(requirement.dataset.attributes ?? "{}")));
      return chosen.every(({ dataset, value }) => own.get(dataset.name)?.split(", ").includes(value));
    };
    const requirements = all(".requirement");
    for (const requirement of requirements) {
      const statement = requirement.querySelector(".statement");
      const cells = all("tbody", requirement);
      const wanted = hasAttributes(requirement);
      for (const cell of cells) show(cell, wanted && matches(cell, statement, cell));
      show(requirement, cells.some(isShown) || (wanted && matches(requirement, statement)));
    }
    for (const link of all(".matrix a.v, .chips a")) show(link, isShown(targetOf(link.hash)));
    for (const row of all(".matrix [data-for]")) {
      show(row, isShown(document.getElementById(row.dataset.for)));
    }
    for (const scenario of all(".scenario")) {
      const itself = !chosen.length && matches(scenario, scenario.querySelector(".statement"));
      show(scenario, itself || all(".chips a", scenario).some(isShown));
    }
    const active = verdict.value || words.length || chosen.length;
    const count = requirements.filter(isShown).length;
    shown.value = active ? `${count} of ${requirements.length} requirements` : "";
  }

  function filterAndRemember() {
    filter();
    const entries = [["verdict", verdict.value], ["q", search.value]]
      .concat(choices.map((choice) => [keyOf(choice), choice.value]))
      .filter(([, value]) => value);
    const address = new URL(location.href);
    address.search = new URLSearchParams(entries);
    history.replaceState(null, "", address);
  }

  function clear() {
    verdict[0].checked = true;
    for (const field of [search, ...choices]) field.value = "";
    filterAndRemember();
  }

  // A link to something that the filter hides wins over the filter.
  function reveal(hash) {
    const target = hash.length > 1 && targetOf(hash);
    if (target && target.closest(".filtered")) {
      clear();
      target.scrollIntoView();
    }
  }

  function neighbour(link, key) {
    const cell = link.closest("td");
    const inRow = all("a.v:not(.filtered)", cell.parentElement);
    const inColumn = all(`.matrix tr:not(.filtered) td:nth-child(${cell.cellIndex + 1}) a.v:not(.filtered)`);
    const line = key === "ArrowLeft" || key === "ArrowRight" ? inRow : inColumn;
    return line[line.indexOf(link) + (key === "ArrowRight" || key === "ArrowDown" ? 1 : -1)];
  }

  document.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "/" && event.target !== search) search.focus();
    else if (event.key === "Escape") clear();
    else if (event.key.startsWith("Arrow") && event.target.matches(".matrix a.v")) {
      neighbour(event.target, event.key)?.focus();
    } else return;
    event.preventDefault();
  });
  form.addEventListener("input", filterAndRemember);
  form.addEventListener("submit", (event) => event.preventDefault());
  addEventListener("hashchange", () => reveal(location.hash));

  const asked = new URLSearchParams(location.search);
  verdict.value = asked.get("verdict") ?? "";
  search.value = asked.get("q") ?? "";
  for (const choice of choices) choice.value = asked.get(keyOf(choice)) ?? "";
  form.hidden = false;
  if ([verdict, search, ...choices].some((field) => field.value)) filter();
  reveal(location.hash);
})();
