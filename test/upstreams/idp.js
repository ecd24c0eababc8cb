import { randomUUID } from 'node:crypto';
import samlify from 'samlify';
import { newCertificate } from './support.js';

const { binding } = samlify.Constants.namespace;

// It reads only what Gatehouse sends, and has no schema validator of its own.
samlify.setSchemaValidator({ validate: () => Promise.resolve('skipped') });

function attributesXml(attributes) {
  const values = (value) =>
    [value]
      .flat()
      .map((item) => `<saml:AttributeValue>${item}</saml:AttributeValue>`)
      .join('');
  const all = Object.entries(attributes).map(
    ([name, value]) => `<saml:Attribute Name="${name}">${values(value)}</saml:Attribute>`,
  );
  return `<saml:AttributeStatement>${all.join('')}</saml:AttributeStatement>`;
}

export function minutesFromNow(minutes) {
  return new Date(Date.now() + minutes * 60_000).toISOString();
}

/** samlify as an identity provider, which learns of Gatehouse from its metadata. */
export function newIdp(url = 'http://127.0.0.1:9') {
  const { key, certificate } = newCertificate();
  const [entity_id, sso_url] = [`${url}/idp`, `${url}/sso`];
  const services = [{ Binding: binding.redirect, Location: sso_url }];
  const idp = samlify.IdentityProvider({
    entityID: entity_id,
    privateKey: key,
    signingCert: certificate,
    singleSignOnService: services,
    singleLogoutService: services,
  });

  return {
    entry: (id, keys) => ({ id, kind: 'saml', entity_id, sso_url, certificates: [certificate], ...keys }),

    /** Answers the request in this URL: `{ acs, request, fields }`. `tags` replace parts of the response before it is signed. */
    async answer(
      metadataUrl,
      location,
      { id, ...attributes },
      { AuthnInstant = minutesFromNow(0), ...tags } = {},
    ) {
      const sp = samlify.ServiceProvider({ metadata: await (await fetch(metadataUrl)).text() });
      const query = Object.fromEntries(location.searchParams);
      const request = await idp.parseLoginRequest(sp, 'redirect', { query });
      const acs = sp.entityMeta.getAssertionConsumerService('post');
      const values = {
        ID: `_${randomUUID()}`,
        AssertionID: `_${randomUUID()}`,
        Destination: acs,
        SubjectRecipient: acs,
        Audience: sp.entityMeta.getEntityID(),
        Issuer: entity_id,
        IssueInstant: minutesFromNow(0),
        StatusCode: 'urn:oasis:names:tc:SAML:2.0:status:Success',
        ConditionsNotBefore: minutesFromNow(-10),
        ConditionsNotOnOrAfter: minutesFromNow(5),
        SubjectConfirmationDataNotOnOrAfter: minutesFromNow(5),
        NameIDFormat: 'urn:oasis:names:tc:SAML:2.0:nameid-format:persistent',
        NameID: id,
        InResponseTo: request.extract.request.id,
        AuthnStatement: `<saml:AuthnStatement AuthnInstant="${AuthnInstant}"/>`,
        AttributeStatement: attributesXml(attributes),
        ...tags,
      };
      const xml = samlify.SamlLib.defaultLoginResponseTemplate.context.replace(
        /\{(\w+)\}/g,
        (_match, tag) => values[tag],
      );
      const { context } = await idp.createLoginResponse(sp, request, 'post', {}, () => ({
        id: values.ID,
        context: xml,
      }));
      return {
        acs,
        request: request.samlContent,
        fields: { SAMLResponse: context, RelayState: query.RelayState },
      };
    },
  };
}
