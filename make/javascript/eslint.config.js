import js from '@eslint/js';

const markupSinks = ['innerHTML', 'outerHTML', 'insertAdjacentHTML']
  .map((property) => ({ property, message: 'Text must stay text: use make() of dom.js.' }));

export default [
  js.configs.recommended,
  {
    rules: {
      'no-undef': 'off', // tsc knows the browser's globals
      'no-restricted-properties': ['error', ...markupSinks],
      'no-eval': 'error',
      'no-var': 'error',
      'prefer-const': 'error',
      eqeqeq: 'error',
      'max-len': ['error', 100],
      quotes: ['error', 'single', { avoidEscape: true }],
      semi: 'error',
    },
  },
];
