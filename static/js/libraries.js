// Loads each library when it is first needed.

/** @type {Map<string, Promise<unknown>>} */
const loading = new Map();

/** @param {string} file */
function load(file) {
  const url = `/static/vendor/${file}`;
  const loaded = loading.get(file) ?? new Promise((resolve, reject) => {
    const element = file.endsWith('.css')
      ? Object.assign(document.createElement('link'), { rel: 'stylesheet', href: url })
      : Object.assign(document.createElement('script'), { src: url });
    element.onload = resolve;
    element.onerror = () => {
      loading.delete(file);
      reject(new Error(`${url} did not load`));
    };
    document.head.prepend(element); // before our styles, which overrule the libraries'
  });
  loading.set(file, loaded);
  return loaded;
}

export async function loadCharts() {
  await load('chart.js');
}

export async function loadCodeMirror() {
  await Promise.all([load('codemirror.js'), load('codemirror.css')]);
  return window.CodeMirror;
}

export async function loadKatex() {
  await Promise.all([load('katex.js'), load('katex.css')]);
  return window.katex;
}
