import type { Rule } from 'eslint';
import type { Node } from 'estree';
import { cookieInCall, cookieInText, type CookieWrite } from '../cookie-writes.js';
import { Evidence, shown } from '../evidence.js';
import { unwrap } from '../source.js';

const SET_COOKIE = /^set-cookie$/i;
const asList = new Intl.ListFormat('en-GB');

export const noUnprotectedCredentialCookie: Rule.RuleModule = {
  meta: {
    type: 'problem',
    docs: { description: 'Require httpOnly, secure and sameSite on a login cookie', recommended: true },
    schema: [],
    messages: {
      unprotected:
        'The login cookie "{{name}}" is not protected by {{lacks}}. Give it HttpOnly, Secure and SameSite=Strict (or Lax).',
      byScript:
        'The login cookie "{{name}}" is set by JavaScript, so it cannot be HttpOnly and any script can read it. Set it from the server.',
    },
  },

  create(context) {
    const evidence = new Evidence(context);
    const { source } = evidence;

    function check(node: Node, cookie: CookieWrite | undefined): void {
      if (!cookie || (!cookie.byScript && cookie.lacks.length === 0)) return;
      if (!evidence.isCredentialCookie(cookie.name) && !evidence.tokenIn(cookie.value, cookie.name)) return;
      const data = { name: shown(cookie.name), lacks: asList.format(cookie.lacks) };
      context.report({ node, messageId: cookie.byScript ? 'byScript' : 'unprotected', data });
    }

    function checkHeader(name: string | undefined, value: Node | null | undefined): void {
      if (!value || !SET_COOKIE.test(name ?? '')) return;
      const list = source.resolve(value);
      for (const line of list.type === 'ArrayExpression' ? list.elements : [value]) {
        if (line) check(line, cookieInText(evidence, line, false));
      }
    }

    return {
      CallExpression(node) {
        check(node, cookieInCall(evidence, node, context.filename));
        const [name, value] = node.arguments;
        if (name && /^(?:set|append|header|(?:set|append)Header)$/.test(source.calleeName(node))) {
          checkHeader(source.textOf(name), value);
        }
      },

      Property(node) {
        checkHeader(source.keyOf(node), node.value);
      },

      ArrayExpression({ elements: [name, value] }) {
        if (name) checkHeader(source.textOf(name), value);
      },

      AssignmentExpression(node) {
        const target = unwrap(node.left);
        if (target.type !== 'MemberExpression') return;
        const name = source.nameOf(target);
        if (name === 'cookie' && source.globalName(target.object) === 'document') {
          check(node, cookieInText(evidence, node.right, true));
        } else checkHeader(name, node.right);
      },
    };
  },
};
