import { expose, windowEndpoint } from 'comlink';
import { WindowMessenger, connect } from 'penpal';
import { config } from './shell.js';

// A frame of another site. The test calls `received` to learn what crossed; a global list would be a finding.
const received = [];
window.received = () => received;
const methods = { accept: (token) => received.push(token) };

if (config.rpc === 'penpal') {
  connect({
    messenger: new WindowMessenger({ remoteWindow: parent, allowedOrigins: [config.app] }),
    methods,
  });
} else {
  expose(methods, windowEndpoint(parent));
}
