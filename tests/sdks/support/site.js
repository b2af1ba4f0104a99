import { fileURLToPath } from 'node:url';
import express from 'express';
import { build } from 'vite';
import { onTestFinished } from 'vitest';
import { Records } from '../providers/records.js';
import { listen } from './loopback.js';

const bundles = new Map();

async function buildScript(name) {
  const [{ output }] = await build({
    configFile: false,
    publicDir: false,
    logLevel: 'error',
    define: { 'process.env.NODE_ENV': '"production"', global: 'globalThis' },
    build: {
      write: false,
      minify: false,
      lib: {
        entry: fileURLToPath(new URL(`../apps/${name}`, import.meta.url)),
        formats: ['iife'],
        name: 'app',
      },
    },
  });
  return output[0].code;
}

export function bundle(name) {
  if (!bundles.has(name)) bundles.set(name, buildScript(name));
  return bundles.get(name);
}

function appServer(script, config) {
  return express()
    .get('/favicon.ico', (request, response) => response.status(204).end())
    .get('/:name.js', async (request, response) => {
      response.type('js').send(await bundle(`${request.params.name}.js`));
    })
    .get(['/', '/callback'], (request, response) => {
      response.send(`<!doctype html>
        <title>Shop</title>
        <button id="login">Log in</button> <button id="refresh">Refresh</button> <output></output>
        <script>window.config = ${JSON.stringify(config)}</script>
        <script src="/${script}.js"></script>`);
    });
}

/** Starts a set-up's app, its provider and a widget of another site, for the length of one test. */
export async function startSite({ app: script, provider, options = {} }) {
  const servers = await Promise.all([
    listen('app.shop.localhost'),
    listen(provider.host, provider),
    listen('widget.partner.localhost'),
  ]);
  onTestFinished(() => servers.forEach((server) => server.close()));
  const [app, issuer, widget] = servers;
  const origins = { app: app.origin, provider: issuer.origin, widget: widget.origin };
  const records = new Records();
  const config = { ...origins, ...(await provider.publicConfig?.()), ...options };

  issuer.serve(records.logRequests);
  issuer.serve(await provider.create({ ...origins, records }));
  app.serve(appServer(script, config));
  widget.serve(appServer('widget', config));
  return { origins, records };
}
