// Users' files as text, and their language as far as colouring goes. The server has the last word.

import { accepted } from './api.js';

/** @param {Uint8Array} bytes */
function decode(bytes) {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) {
    return new TextDecoder('utf-16le').decode(bytes);
  }
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) {
    return new TextDecoder('utf-16be').decode(bytes);
  }
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('latin1').decode(bytes);
  }
}

/**
 * A file that is no text goes to the server, whose refusal names what it is.
 * @param {File} file
 */
export async function readSource(file) {
  const text = decode(new Uint8Array(await file.arrayBuffer()));
  if (text.includes('\0') || text.startsWith('%PDF')) {
    const body = new FormData();
    body.append('source', file);
    await accepted(await fetch('/describe', { method: 'POST', body }));
  }
  return text;
}

/** @param {string} source */
export function isFortran(source) {
  return /^[ \t]*(subroutine|module)[ \t]+\w/im.test(source) && !/^#\s*include\s*</m.test(source);
}

/**
 * The CodeMirror mode of a language.
 * @param {typeof import('codemirror')} CodeMirror
 * @param {boolean} fortran
 */
export function modeOf(CodeMirror, fortran) {
  if (!fortran) return 'text/x-csrc';
  // CodeMirror knows only free form, which has no comments marked in column 1.
  CodeMirror.defineMode('any-fortran', (config) => {
    const free = CodeMirror.getMode(config, 'text/x-fortran');
    return {
      ...free,
      token(stream, state) {
        const comment = stream.sol() && stream.match(/^(\*|c(?![a-z_]|\w*\s*[=(])|c{3}).*/i);
        return comment ? 'comment' : free.token(stream, state);
      },
    };
  });
  return 'any-fortran';
}
