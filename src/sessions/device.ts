import Bowser from 'bowser';

/** "Firefox on Windows", as far as the user agent says. */
export function describeDevice(userAgent: string | null, between = ' on '): string | undefined {
  if (!userAgent) return undefined;
  const { browser, os } = Bowser.parse(userAgent);
  return [browser.name, os.name].filter(Boolean).join(between) || undefined;
}
