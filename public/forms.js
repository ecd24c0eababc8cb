// Every page works without this. It keeps a double click from sending a form twice.
const PAUSE_MS = 3000;
// By form, since a download leaves the page open for its other forms.
const sentAt = new Map();

document.addEventListener('submit', (event) => {
  if (event.defaultPrevented) return;
  if (performance.now() - (sentAt.get(event.target) ?? -Infinity) < PAUSE_MS) event.preventDefault();
  else sentAt.set(event.target, performance.now());
});
addEventListener('pageshow', () => sentAt.clear());
