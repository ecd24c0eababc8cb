/** Every word on a page or in a mail. `{name}` stands for a value. */
export const en = {
  'mail.code.subject': '{code} is your {brand} code',
  'mail.code.intro': 'Enter this code to continue to {app}:',
  'mail.code.lifetime': 'It works once, for {lifetime}.',
  'mail.code.warning':
    'Never share it. If you are not signing in right now, someone else may know your password: tell your administrator.',
} as const;
