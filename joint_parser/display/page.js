for (const trace of document.querySelectorAll('.trace')) {
  const rows = [...trace.querySelectorAll('tbody tr')], slider = trace.querySelector('[type=range]');
  const show = () => {
    const done = rows.slice(0, slider.value);
    const has = kind => done.flatMap(r => r.dataset[kind].split(' '));
    const known = {arc: has('arc'), label: has('arc'), tag: has('tag'), band: has('band')};
    for (const part of trace.querySelectorAll('[data-word]'))
      part.classList.toggle('later', !known[part.classList[0]].includes(part.dataset.word));
    rows.forEach((row, i) => row.classList.toggle('now', i == done.length - 1));
    trace.querySelector('output').value = `${done.length} of ${rows.length}`;
    trace.querySelector('.steps').scrollTop = (done.at(-1)?.offsetTop ?? 0) - 120;
  };
  slider.oninput = show;
  for (const button of trace.querySelectorAll('button'))
    button.onclick = () => { slider.value = +slider.value + +button.value; show(); };
  show();
}

const explain = event => {
  const own = event.target.closest?.('[data-help]');
  document.getElementById('help').textContent = own?.dataset.help ?? '';
};
for (const kind of ['pointerover', 'click', 'focusin']) document.addEventListener(kind, explain);

for (const box of document.querySelectorAll('.fit input')) {
  const figure = box.closest('figure'), view = figure.querySelector('.wide');
  box.parentNode.hidden = view.scrollWidth <= view.clientWidth && view.clientWidth > 0;
  box.onchange = () => figure.classList.toggle('fitted', box.checked);
}

for (const title of document.querySelectorAll('.sorted th')) title.onclick = () => {
  const body = title.closest('table').tBodies[0], compare = new Intl.Collator().compare;
  const cells = [...body.rows].map(row => row.cells[title.cellIndex]);
  const numeric = 'value' in cells[0].dataset;
  const down = title.ariaSort ? title.ariaSort == 'ascending' : numeric;
  const keyed = cells.map(cell => [numeric ? +cell.dataset.value : cell.textContent, cell.parentNode]);
  keyed.sort(([a], [b]) => (down ? -1 : 1) * (numeric ? a - b : compare(a, b)));
  for (const other of title.parentNode.cells) other.ariaSort = null;
  title.ariaSort = down ? 'descending' : 'ascending';
  body.replaceChildren(...keyed.map(([, row]) => row));
};
