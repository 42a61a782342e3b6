import 'uplot/dist/uPlot.min.css';
import '../panel.css';
import './report.css';
import { render } from 'preact';
import { ReportApp } from './app.js';

render(<ReportApp />, document.getElementById('report')!);
