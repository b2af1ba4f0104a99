// The page of session-server.js. It keeps its tokens in memory; a test adds any mistake by calling for it.
const otherTabs = new BroadcastChannel('session');

async function post(path, body) {
  const headers = { 'Content-Type': 'application/json' };
  const response = await fetch(path, { method: 'POST', headers, body: JSON.stringify(body) });
  if (response.status === 200) app.tokens = await response.json();
  return response.status;
}

function inDatabase(change) {
  return new Promise((resolve) => {
    const opening = indexedDB.open('app');
    opening.onupgradeneeded = () => opening.result.createObjectStore('copies');
    opening.onsuccess = () => {
      const transaction = opening.result.transaction('copies', 'readwrite');
      change(transaction.objectStore('copies'));
      transaction.oncomplete = resolve;
    };
  });
}

let tokens = {};

const app = {
  // Behind accessors, so that they are in no global variable.
  get tokens() {
    return tokens;
  },
  set tokens(given) {
    tokens = given;
  },
  logIn: () => post('/auth/login', { username: 'user', password: 'password' }),
  refresh: () => post('/auth/renew', { refresh_token: app.tokens.refresh_token }),
  refreshInTurn: () => navigator.locks.request('refresh', app.refresh),

  async logOut(path = '/auth/logout') {
    await post(path, { refresh_token: app.tokens.refresh_token });
    app.tokens = {};
    otherTabs.postMessage('LOGOUT');
  },

  heedOtherTabs() {
    otherTabs.onmessage = () => (app.tokens = {});
  },

  async callApi() {
    const token = app.tokens.access_token;
    await (await fetch('/api/me', { headers: token ? { Authorization: `Bearer ${token}` } : {} })).json();
  },

  copies: {
    indexedDB: {
      keep: () => inDatabase((store) => store.put(app.tokens, 'me')),
      drop: () => inDatabase((store) => store.clear()),
    },
    cacheStorage: {
      keep: async () => (await caches.open('copies')).put('/me', Response.json(app.tokens)),
      drop: () => caches.delete('copies'),
    },
    localStorage: {
      keep: () => localStorage.setItem('me', JSON.stringify(app.tokens)),
      drop: () => localStorage.clear(),
    },
  },
};

globalThis.app = app;
