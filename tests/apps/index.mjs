import { readdirSync } from 'node:fs';

const folder = new URL('apps/', import.meta.url);
const modules = await Promise.all(readdirSync(folder).map((file) => import(new URL(file, folder).href)));

/** Each module in apps/ exports one app, or a list of set-ups of one. */
export const APPS = modules.flatMap((module) => module.default);
