import source from 'thread:outputs/writer';
import { WriterThread } from '../delivery/writer-thread.js';

export const writerThread: WriterThread = new WriterThread(source);
