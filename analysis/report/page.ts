import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { assetPath } from '../../debugger/hosts/assets.js';
import { htmlText, scriptLiteral } from '../markup.js';
import type { Report } from './data.js';

/** One file that needs no other, and whose policy lets no script run but its own. */
export function reportPage(report: Report): string {
  const [script, style] = (['report.js', 'report.css'] as const).map((name) => readFileSync(assetPath(name), 'utf8'));
  const [scriptHash, styleHash] = [script, style].map(
    (text) => `'sha256-${createHash('sha256').update(text).digest('base64')}'`,
  );
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; script-src ${scriptHash}; style-src ${styleHash}">
<meta name="viewport" content="width=device-width">
<title>${htmlText(report.title)}: Shadertap report</title>
<style>${style}</style>
<body class="standalone">
<div id="report"></div>
<script type="application/json" id="data">${scriptLiteral(report)}</script>
<script>${script}</script>
`;
}
