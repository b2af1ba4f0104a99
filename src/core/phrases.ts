/** Matches any of the phrases as whole words. Scripts that are written without spaces match anywhere. */
export function anyOf(...lines: string[]): RegExp {
  const phrases = lines.join('|').replaceAll(' ', '[\\s_-]?');
  const letter = '[\\p{Script=Latin}\\p{Script=Cyrillic}\\p{Script=Greek}]';
  const unspaced = '[\\p{Script=Han}\\p{Script=Katakana}\\p{Script=Hiragana}\\p{Script=Hangul}]';
  return new RegExp(
    `(?:(?<!${letter})|(?=${unspaced}))(?:${phrases})(?:(?!${letter})|(?<=${unspaced}))`,
    'iu',
  );
}

export const LOG_OUT_PHRASES = [
  'log out|log off|sign out|sign off|log me out|sign me out|end session',
  'abmelden|ausloggen|uitloggen|afmelden|logga ut|logg ut|log ud|kirjaudu ulos',
  'd[ée]connexion|d[ée]connecter|cerrar (?:la )?sesi[oó]n|terminar sess[aã]o|encerrar sess[aã]o|disconnetti',
  'wyloguj|odhlásit|odhlásiť|kijelentkezés|deconectare|odjava|çıkış|oturumu kapat|đăng xuất|выйти|вийти|αποσύνδεση',
  'ログアウト|サインアウト|退出登录|登出|注销(?![账帐])|로그아웃|تسجيل الخروج|התנתק|लॉग आउट|साइन आउट|ออกจากระบบ',
];
