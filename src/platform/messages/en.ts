/** Every word on a page or in a mail. `{name}` stands for a value. */
export const en = {
  'common.continue': 'Continue',
  'common.email': 'Email address',
  'common.password': 'Password',
  'common.error': 'Error:',
  'common.reference': 'Reference: {id}',
  'link.app': 'Go to {app}',
  'link.home': 'Go to the start page',

  'flow.account': 'You are signing in as {account}.',
  'flow.other_account': 'Use another account',
  'flow.other_tenant': 'Choose another organisation',
  'flow.cancel': 'Back to {app}',

  'password.title': 'Sign in to {app}',
  'password.again': 'Sign in again to confirm that it is you.',
  'password.remember': 'Keep me signed in',
  'password.submit': 'Sign in',
  'password.no_email': 'Enter your email address.',
  'password.no_password': 'Enter your password.',
  'password.wrong': 'The email address or the password is not right.',
  'password.throttled':
    'Too many failed attempts. Try again in {wait}, or use a browser where you have signed in before.',

  'code.missing': 'Enter the code.',
  'code.throttled': 'Too many wrong codes. Try again in {wait}.',
  'code.resend': 'Send the code again',
  'code.sent_again': 'We sent another code. The earlier ones still work.',
  'code.too_many_mails': 'We have sent several codes already. Use one of them, or ask again in {wait}.',
  'code.no_mail': 'This service cannot send mail yet, so no code was sent. Tell your administrator.',
  'code.totp.title': 'Enter your code',
  'code.totp.intro': 'Open your authenticator app and enter the code that it shows.',
  'code.totp.label': '6-digit code',
  'code.totp.wrong': 'That code is not right, or was used already. Wait for the next one and try again.',
  'code.totp.choose': 'Use my authenticator app',
  'code.email.title': 'Check your email',
  'code.email.intro': 'Enter the code that we sent to {account}.',
  'code.email.label': '6-digit code',
  'code.email.wrong': 'That code is not right, or has expired.',
  'code.email.choose': 'Email me a code',
  'code.recovery_code.title': 'Enter a recovery code',
  'code.recovery_code.intro': 'Use one of the recovery codes that you saved. Each works once.',
  'code.recovery_code.label': 'Recovery code',
  'code.recovery_code.wrong': 'That recovery code is not right, or was used already.',
  'code.recovery_code.choose': 'Use a recovery code',

  'mailbox.title': 'Confirm your email address',
  'mailbox.verify.intro': 'Enter the code that we sent to {account}.',
  'mailbox.enrol.intro':
    'You need a second sign-in step to use {app}. To set one up, first enter the code that we sent to {account}.',

  'enrol.title': 'Set up a second step',
  'enrol.scan': 'Scan this with an authenticator app, then enter the code that it shows.',
  'enrol.qr': 'QR code for your authenticator app',
  'enrol.key': 'Or type this key into the app:',
  'enrol.open': 'Open in an authenticator on this device',
  'enrol.email': 'Email me a code each time instead',

  'recovery.title': 'Save your recovery codes',
  'recovery.intro':
    'If you lose your authenticator, each of these signs you in once. Keep them somewhere safe: they will not be shown again.',
  'recovery.download': 'Download the codes',
  'recovery.saved': 'I have saved them',

  'tenant.title': 'Choose an organisation',
  'tenant.intro': 'Which one do you want to use {app} with?',
  'tenant.not_offered': 'Choose one of the organisations below.',

  'consent.title': 'Allow {app} to use your account?',
  'consent.intro': '{app} is run by someone else. It will be able to:',
  'consent.tenant': 'See that you belong to {tenant}',
  'consent.allow': 'Allow',
  'consent.deny': 'Do not allow',
  'scope.openid': 'Know which account is yours',
  'scope.profile': 'See your name, username, language and time zone',
  'scope.email': 'See your email address',
  'scope.phone': 'See your phone number',
  'scope.roles': 'See your roles and permissions',
  'scope.offline_access': 'Keep its access while you are away',
  'scope.other': 'Use “{scope}” on your behalf',

  'denied.title': 'You cannot open {app}',
  'denied.account_disabled': 'This account is disabled. Ask your administrator to enable it.',
  'denied.client_disabled': '{app} is switched off. Ask your administrator about it.',
  'denied.no_tenant':
    '{app} is for members of an organisation, and your account belongs to none. Ask your administrator to add you to one.',
  'denied.not_a_member':
    'Your account does not belong to the organisation that {app} asked for. Ask its administrator to add you.',
  'denied.tenant_disabled': 'Your organisation is suspended. Ask your administrator about it.',
  'denied.wrong_tenant': '{app} is not available for this organisation.',
  'denied.missing_role':
    'Your account has no role that gives access to {app}. Ask your administrator for one.',
  'denied.other_account': '{app} expects another account than this one.',

  'gone.title': 'This sign-in page has expired',
  'gone.text':
    'It was open for too long, was used already, or was started in another browser. Go back to the app to start again.',
  'gone.no_cookies':
    'It was started in another browser, or this one blocks cookies. Allow cookies for this site, then go back to the app to start again.',
  'gone.signed_in.title': 'You are already signed in',
  'gone.signed_in.text': 'This page is no longer needed.',

  'signout.title': 'Sign out?',
  'signout.account': 'You are signed in as {account}.',
  'signout.apps': 'Signing out also signs you out of:',
  'signout.submit': 'Sign out',
  'signout.everywhere': 'Sign out on all devices',
  'signout.stay': 'Stay signed in',
  'signout.done.title': 'You are signed out',
  'signout.done.text': 'You can close this window.',
  'signout.again': 'Sign in again',
  'signout.faulty.title': 'You have not been signed out yet',
  'signout.faulty.text':
    'The app sent a sign-out request that we cannot follow. You can still sign out here.',
  'signout.anyway': 'Continue to sign out',

  'home.title': 'You are signed in',

  'app_error.title': 'This sign-in cannot start',
  'app_error.unknown':
    'The app that sent you here is not registered. Tell its administrator, with the details below.',
  'app_error.disabled': '{app} is switched off. Ask your administrator about it.',
  'app_error.faulty':
    '{app} sent a request that we cannot accept. Try again from the app; if this page comes back, give its administrator the details below.',

  'error.title': 'That did not work',
  'error.not_found.title': 'Page not found',
  'error.not_found': 'There is nothing at this address. Check the link that you followed.',
  'error.method': 'This address does not take that kind of request.',
  'error.csrf':
    'This form is out of date, or did not come from this site. Go back, reload the page and try again.',
  'error.too_large': 'The request is too large.',
  'error.unreadable': 'The request did not arrive whole. Try again.',
  'error.nul': 'The request holds a NUL character.',
  'error.not_a_form': 'The request must be sent as application/x-www-form-urlencoded.',
  'error.not_json': 'The request is not a JSON object of plain values.',
  'error.unavailable': 'The service is unavailable for a moment. Try again shortly.',
  'error.fault':
    'Something went wrong on our side. Try again; if it keeps happening, tell your administrator.',

  'mail.code.subject': '{code} is your {brand} code',
  'mail.code.intro': 'Enter this code to continue to {app}:',
  'mail.code.lifetime': 'It works once, for {lifetime}.',
  'mail.code.warning':
    'Never share it. If you are not signing in right now, someone else may know your password: tell your administrator.',
} as const;
