// A problem's page: solves it with the usual settings, for the plot.

import { formFields, post } from './api.js';
import { find, pageData } from './dom.js';
import { loadCharts } from './libraries.js';
import { showPlots } from './plots.js';

const card = find('#plots', HTMLElement);
card.hidden = false;
const fields = formFields(find('#form', HTMLFormElement));
const [response] = await Promise.all([post('/run', fields, { accept: 'text/html' }), loadCharts()]);
const page = new DOMParser().parseFromString(await response.text(), 'text/html');
/** @type {Run | null} */
const result = pageData('reply-data', page);
card.replaceChildren(result?.error?.message ?? '');
if (result) await showPlots(card, result, pageData('layout-data', page));
