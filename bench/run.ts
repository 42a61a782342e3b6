// npm run bench [GROUP…]. Each figure is a ratio or a count from this one run; docs/performance.md has the method.
import { cpus } from 'node:os';
import { application } from './application.js';
import { language } from './language.js';
import { native } from './native.js';
import { stepping } from './stepping.js';
import { panel } from './panel.js';
import { traces } from './traces.js';
import { views } from './views.js';

const GROUPS = { stepping, views, panel, application, language, native, traces };

console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}`);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(GROUPS)) await GROUPS[name]();
