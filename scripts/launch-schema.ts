// Writes the launch fields into package.json, where VS Code looks for their schema: npm run schema
import { readFileSync, writeFileSync } from 'node:fs';
import { configurationSchemas } from '../debugger/launch-config.js';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
manifest.contributes.debuggers[0].configurationAttributes = configurationSchemas();
writeFileSync('package.json', `${JSON.stringify(manifest, null, 2)}\n`);
