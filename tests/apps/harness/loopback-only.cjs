// Loaded before each Node app, because some have no setting for their address or their update check.
const { Server, Socket } = require('node:net');

const LOOPBACK = ['localhost', '127.0.0.1', '::1'];

// oxlint-disable-next-line typescript/unbound-method
const { listen } = Server.prototype;
Server.prototype.listen = function (first, ...rest) {
  const port = typeof first === 'object' ? first.port : first;
  const callback = rest.find((argument) => typeof argument === 'function');
  return listen.call(this, { port: Number(port), host: '127.0.0.1' }, callback);
};

// oxlint-disable-next-line typescript/unbound-method
const { connect } = Socket.prototype;
Socket.prototype.connect = function (...args) {
  const [first, second] = args.flat();
  const host = typeof first === 'object' ? first.host : second;
  if (typeof host !== 'string' || LOOPBACK.includes(host)) return connect.apply(this, args);
  this.connecting = true;
  setImmediate(() => this.destroy(new Error(`An app under test may not connect to ${host}.`)));
  return this;
};
