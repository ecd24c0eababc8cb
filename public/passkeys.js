// Drives a form with data-passkey: asks the browser for a credential, and sends it as the form's field.
const form = document.querySelector('form[data-passkey]');

const toBytes = (text) =>
  Uint8Array.from(atob(text.replaceAll('-', '+').replaceAll('_', '/')), (letter) => letter.charCodeAt(0));
const toText = (bytes) =>
  btoa(String.fromCharCode(...new Uint8Array(bytes)))
    .replaceAll('+', '-')
    .replaceAll('/', '_')
    .replaceAll('=', '');

function readOptions() {
  const options = JSON.parse(form.dataset.options);
  options.challenge = toBytes(options.challenge);
  for (const entry of [
    options.user ?? [],
    options.allowCredentials ?? [],
    options.excludeCredentials ?? [],
  ].flat())
    entry.id = toBytes(entry.id);
  return options;
}

// By hand, since the credentials of some password managers have no working toJSON.
function serialize({ id, type, response }) {
  const parts = [
    'clientDataJSON',
    'attestationObject',
    'authenticatorData',
    'signature',
    'userHandle',
  ].filter((name) => response[name]);
  const encoded = Object.fromEntries(parts.map((name) => [name, toText(response[name])]));
  return JSON.stringify({
    id,
    rawId: id,
    type,
    clientExtensionResults: {},
    response: { ...encoded, transports: response.getTransports?.() },
  });
}

let waiting;

async function ask(mediation) {
  waiting?.abort();
  waiting = new AbortController();
  const request = { publicKey: readOptions(), mediation, signal: waiting.signal };
  const credential =
    await navigator.credentials[form.dataset.passkey === 'create' ? 'create' : 'get'](request);
  form.elements.credential.value = serialize(credential);
  if (form.elements.remember)
    form.elements.remember.value = document.querySelector('[name=remember]:checked')?.value ?? '';
  form.submit();
}

async function offerAutofill() {
  if (form.dataset.passkey !== 'autofill' || !(await PublicKeyCredential.isConditionalMediationAvailable?.()))
    return;
  document.querySelector('[name=email]').autocomplete = 'username webauthn';
  await ask('conditional').catch(() => undefined);
}

if (form?.dataset.options && window.PublicKeyCredential) {
  form.hidden = false;
  document.querySelector('[data-no-passkeys]')?.remove();
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    const status = form.querySelector('[data-cancelled]');
    status.textContent = '';
    ask().catch((error) => {
      if (error.name === 'AbortError') return;
      status.textContent = status.dataset.cancelled;
      offerAutofill();
    });
  });
  offerAutofill();
}
