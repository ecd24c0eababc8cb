// npm's `prepare` step: compiles the source, which Node would not run from under node_modules.
const { npm_config_global: isGlobal, _PACOTE_NO_PREPARE_: gitSource } = process.env;

// npm then prepares the clone globally too: it installs no compiler, and leaves a link to a folder that it deletes.
if (isGlobal === 'true' && gitSource) {
  console.error(
    'npm cannot build a package from a git URL while it installs globally. Pack it first:\n' +
      '  npm install --global "./$(npm pack --silent URL)"',
  );
  process.exit(1);
}

process.argv.push('--noCheck');
await import('typescript/lib/tsc.js');
