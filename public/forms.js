// Every page works without this. It keeps a double click from sending a form twice.
const PAUSE_MS = 3000;
let lastSentAt = -Infinity;

document.addEventListener('submit', (event) => {
  if (event.defaultPrevented) return;
  if (performance.now() - lastSentAt < PAUSE_MS) event.preventDefault();
  else lastSentAt = performance.now();
});
addEventListener('pageshow', () => (lastSentAt = -Infinity));
