import 'reflect-metadata';
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { Body, Controller, Get, Logger, Module, Post } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { accessLog } from 'lastline/http';
import { nestLogger } from 'lastline/nest';
import { recording } from './support/recording.mjs';
import { assertUncrossed, orderDesk, postWaves, send } from './support/traffic.mjs';

/** Decorators are applied by hand, since this file is not compiled. */
function ordersModule() {
  const logger = new Logger('Orders');
  const handle = orderDesk({ info: (message, fields) => logger.log(message, fields) });
  class Orders {
    create(body) {
      return handle(body);
    }
    fail() {
      throw new RangeError('out of stock');
    }
  }
  const { prototype } = Orders;
  Body()(prototype, 'create', 0);
  Post()(prototype, 'create', Object.getOwnPropertyDescriptor(prototype, 'create'));
  Get()(prototype, 'fail', Object.getOwnPropertyDescriptor(prototype, 'fail'));
  Controller('orders')(Orders);
  class Shop {}
  Module({ controllers: [Orders] })(Shop);
  return Shop;
}

function underNest(config) {
  const { logger, logs } = recording(config);
  Logger.overrideLogger(nestLogger({ logger }));
  return logs;
}

test('a NestJS application: start-up, 100 concurrent requests with bodies, and an exception', async (t) => {
  const { logger, logs } = recording();
  const app = await NestFactory.create(ordersModule(), { logger: nestLogger({ logger }) });
  app.use(accessLog({ logger }));
  await app.listen(0, '127.0.0.1');
  t.after(() => app.close());
  logs.assertLogged({ level: 'info', name: 'NestApplication', message: /successfully started/ });

  const { port } = app.getHttpServer().address();
  const ids = await postWaves(port);
  await send(port, { path: '/orders', headers: { 'x-request-id': 'bad' } });
  await app.close();
  assertUncrossed(logs.records, ids, ['received', 'in the queue', 'handled', 'request completed']);
  logs.assertLogged({ name: 'Orders', message: 'handled' }, { times: 200 });
  logs.assertLogged({ name: 'ExceptionsHandler', fields: { reqId: 'bad', err: { type: 'RangeError' } } });
});

test('each shape of call keeps its message, stack, fields and context', () => {
  const logs = underNest();
  const error = new TypeError('two\nlines');
  const err = { type: 'TypeError', message: 'two\nlines', stack: error.stack };
  const orders = new Logger('Orders');
  const cases = [
    [() => orders.verbose('100%s'), { level: 'trace', name: 'Orders', message: '100%s' }],
    [() => orders.fatal({ order: 7 }), { level: 'fatal', name: 'Orders', fields: { order: 7 } }],
    [() => orders.warn('a', 'b'), { level: 'warn', name: 'Orders', message: 'a b' }],
    [() => orders.error('failed'), { name: 'Orders', message: 'failed', fields: { err: undefined } }],
    [() => orders.error('failed', error.stack), { name: 'Orders', message: 'failed', fields: { err } }],
    [() => orders.error('failed', error), { name: 'Orders', message: 'failed', fields: { err } }],
    [() => orders.error(error), { name: 'Orders', message: error.message, fields: { err } }],
    [() => orders.error(error, error.stack), { name: 'Orders', message: error.message, fields: { err } }],
    [() => orders.error('failed', { order: 7 }, error.stack), { message: 'failed', fields: { order: 7, err } }],
    [() => Logger.error('failed', error.stack), { name: '', message: 'failed', fields: { err } }],
    [() => Logger.error('failed', 'Billing'), { name: 'Billing', message: 'failed' }],
    [() => Logger.debug('alone'), { level: 'debug', name: '', message: 'alone' }],
  ];
  for (const [call, pattern] of cases) {
    logs.clear();
    call();
    logs.assertLogged(pattern);
  }
});

test("the call site is the application's, and a context's level can be set by name", () => {
  const logs = underNest({ source: true, loggers: { Quiet: 'warn' } });
  new Logger('Quiet').log('hidden');
  new Logger('Orders').log('shown');
  assert.deepEqual(
    logs.records.map(({ message, source }) => [message, source.file]),
    [['shown', fileURLToPath(import.meta.url)]],
  );
});

test("setLogLevels has Nest's meaning", () => {
  const { logger, logs } = recording();
  const service = nestLogger({ logger });
  const enabledBy = (levels) => {
    logs.clear();
    service.setLogLevels(levels);
    for (const level of ['verbose', 'debug', 'log', 'warn', 'error', 'fatal']) service[level](level, 'Orders');
    return logs.records.map(({ message }) => message).join(' ');
  };
  assert.equal(enabledBy(['warn']), 'warn error fatal');
  assert.equal(enabledBy(['debug', 'error']), 'debug error fatal');
  assert.equal(enabledBy([]), '');
  assert.throws(() => service.setLogLevels(['info']), /expected one of verbose/);
});
