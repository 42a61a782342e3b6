/** The agent for a user's page in a browser that the debugger started. */
import { installInPage } from '../application/page.js';
import { connectThroughDevTools } from './through-devtools.js';

connectThroughDevTools(installInPage);
