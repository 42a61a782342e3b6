import '@vscode/codicons/dist/codicon.css';
import 'uplot/dist/uPlot.min.css';
import './panel.css';
import { render } from 'preact';
import { App } from './app.js';
import { restoreFocus } from './restore-focus.js';

restoreFocus();
render(<App />, document.getElementById('panel')!);
