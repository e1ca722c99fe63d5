// A regular expression backtracks for ever. It is named by file and line while it still runs, and then the process is
// killed, so that whatever started it can start it again.
import { log } from 'lastline';
import { watchStalls } from 'lastline/diagnose';

watchStalls({ threshold: 200, killAfter: '2s' });

function isListOfWords(text) {
  return /^(\w+\s?)*$/.test(text);
}

log.info('checking a comment');
log.info('checked', { isValid: isListOfWords(`${'a'.repeat(64)}!`) });
