import { anyOf, LOG_OUT_PHRASES } from '../../core/phrases.js';

/** The number of words in the label besides the phrase; -1 without the phrase. */
export function extraWords(label: string, phrase: RegExp): number {
  return phrase.test(label) ? (label.replace(phrase, ' ').match(/[\p{L}\d]\S*/gu)?.length ?? 0) : -1;
}

export const LOG_IN = anyOf(
  'log in|log on|sign in|sign on|log me in|sign me in|authenticate|unlock',
  'anmelden|anmeldung|einloggen|inloggen|aanmelden|logga in|logg inn|log ind|kirjaudu',
  'connexion|se connecter|connectez vous|me connecter|s.identifier|identifiez vous',
  'iniciar sesi[oó]n|inicia sesi[oó]n|iniciar sess[aã]o|acceder|acceso|acessar|ingresar|entrar|accedi|entra',
  'zaloguj|logowanie|přihlásit|přihlášení|prihlásiť|bejelentkezés|belépés|autentificare|conectare|prijava',
  'giriş|oturum aç|masuk|đăng nhập|войти|вход|увійти|вхід|σύνδεση',
  'ログイン|サインイン|登 录|登 入|登錄|登陆|로그인|تسجيل الدخول|ورود|התחברות|כניסה|लॉग इन|साइन इन|เข้าสู่ระบบ',
);

export const LOG_OUT = anyOf(...LOG_OUT_PHRASES);

/** These mean "log out" only when they are all that a control says. */
export const LEAVE = /^(?:salir|sair|esci|keluar|выход|вихід|退出|خروج|יציאה)$/iu;

export const EVERYWHERE = anyOf(
  'all|everywhere|other|others|allen?|überall|tous|partout|tod[oa]s|всех|所有|すべて',
);

export const LOGGED_OUT = anyOf(
  'logged out|signed out|logged off|sign out success|log out success(?:ful)?|not (?:logged|signed) in',
  'abgemeldet|déconnectée?|sesión cerrada|uitgelogd|ログアウトしました|已退出',
);

export const SIGN_UP = anyOf(
  'sign up|regist(?:er|ration)|create|new account|join|get started|free trial|enroll?',
  'registrier\\p{L}*|erstellen|registreren|aanmaken|registrera|skapa|opret|rekisteröidy',
  'inscri\\p{L}+|cr[ée]er|reg[ií]str(?:ar|arse|ate|ati|o|azione|ace|ovat)|crear?|criar|cadastr\\p{L}+|iscriviti',
  'zarejestruj|rejestracja|regisztráció|kayıt|kaydol|daftar|đăng ký|\\p{L}*регистр\\p{L}+|\\p{L}*реєстр\\p{L}+|создать',
  '登録|作成|注 册|註冊|회원가입|إنشاء حساب',
);

/** What a form with a password does, other than logging in or signing up. */
export const OTHER_PURPOSE = anyOf(
  'change|update|reset|recover\\p{L}*|forgot\\p{L}*|lost|save|delete|remove|deactivate|(?:set|choose) (?:a |your )?(?:new )?password|new password',
  'ändern|zurücksetzen|vergessen|speichern|löschen|wijzig\\p{L}*|vergeten|changer|modifier|réinitialiser|oublié|supprimer',
  'cambiar?|restablecer|olvid\\p{L}+|guardar|eliminar|alterar|redefinir|esquec\\p{L}+|dimenticat\\p{L}|zmień',
  'изменить|сменить|сброс\\p{L}*|забыли|удалить|変更|再設定|忘|修改|重置|删除|변경',
);

export const NEW_PASSWORD = anyOf(
  'new|confirm\\p{L}*|repeat|again|retype|choose|create|neues|nouveau|nueva|nova|новый|新',
);

export const SOCIAL = anyOf(
  '(?<!to )(?:google|facebook|apple|git hub|git lab|bitbucket|microsoft|twitter|linked in|discord|slack|amazon)',
  'instagram|yahoo|twitch|spotify|paypal|reddit|telegram|tiktok|steam|wechat|weibo|kakao|naver|yandex|vk|social',
  '(?:with|mit|avec|con|com) (?:x|line|qq)|微信',
);

/** Ways to log in that use no password. */
export const PASSWORDLESS = anyOf(
  'passkey|security key|webauthn|magic|link|qr|wallet|guest|anonymous\\p{L}*|demo|send|email me|(?:with|use) (?:a )?(?:code|phone|sms)',
);

export const SINGLE_SIGN_ON = anyOf('sso|single sign on|saml|oidc|openid|oauth2?|ldap');
export const WITH = anyOf('with|via|using|mit|avec|con|com|met|через');

export const PASSWORD = anyOf(
  'password|passwd|pwd|passphrase|passwort|kennwort|wachtwoord|mot de passe|contraseña|senha|hasło|пароль|パスワード|密码|密碼|비밀번호',
);

export const USERNAME = anyOf(
  'user|user name|user id|login|login id|e mail|mail|account|identifier|identity|credentials|phone',
  'benutzer\\p{L}*|gebruiker\\p{L}*|identifiant|utilisateur|courriel|usu[aá]rio|correo|utente|логин|почта',
  'ユーザー|メール|用户|账号|邮箱|아이디|이메일',
);

export const NOT_USERNAME = anyOf(
  'search|query|newsletter|subscribe|captcha|coupon|honey pot|leave (?:this|blank|empty)|suche|recherche|buscar',
);
export const NEWSLETTER = anyOf(
  'newsletter|subscribe|wait list|mailing list|updates|abonn\\p{L}+|suscr\\p{L}+',
);

export const ONE_TIME_CODE = anyOf(
  'otp|totp|otc|2fa|mfa|one time|two factor|2 step|two step|authenticator|(?:verification|authentication|security) code|[68] digit',
  'einmal\\p{L}*|bestätigungscode|code de vérification|código de verifica\\p{L}+|認証コード|確認コード|验证码',
);
export const CODE = anyOf('code|token|pin|passcode|c[oó]digo|codice|kod|код');

export const GO_ON = anyOf(
  'continue|next|submit|proceed|go|ok|enter|verify|confirm|weiter|fortfahren|bestätigen|volgende|doorgaan',
  'continuer|suivant|valider|continuar?|siguiente|avançar|próximo|avanti|dalej|далее|продолжить|次へ|続行|下一步|继续|다음',
);

/** Controls that stand in a form and do not send it. */
export const ASIDE = anyOf(
  'show|hide|reveal|toggle|visibility|eye|clear|cancel|back|close|help|remember|resend|language|edit|another',
  'anzeigen|abbrechen|zurück|afficher|annuler|retour|mostrar?|cancelar|volver|показать|отмена',
);

export const AGREE = anyOf(
  'accept|agree|allow|authori[sz]e|approve|grant|yes|ok|okay|got it|understand|understood',
  '\\p{L}*akzeptieren|zustimmen|erlauben|zulassen|einverstanden|verstanden|ja|accepteren|akkoord|godkänn|accepter|autoriser|oui',
  'acept\\p{L}+|permitir|s[íì]|aceit\\p{L}+|sim|accett\\p{L}+|akceptuj\\p{L}*|принять|да|同意|允许|确 定|はい|동의',
);
export const DECLINE = anyOf(
  'reject|decline|deny|necessary|essential|no|not|don.t|cancel|stay|ablehnen|nein|refuser|non|rechazar|rifiuta',
);
export const PUT_OFF = anyOf(
  'skip(?! to)|not now|later|no,? thanks|überspringen|später|plus tard|omitir|más tarde|пропустить|跳过|スキップ',
);
export const CLOSE = anyOf('close|dismiss|×|✕|✖|schließen|fermer|cerrar|fechar|chiudi|закрыть|关闭|閉じる');

export const COOKIE_NOTICE = anyOf(
  'cookie\\p{L}*|consent|privacy|tracking|datenschutz|confidentialité|privacidad',
);
export const ASKS_CONSENT = anyOf(
  'consent|authori[sz]e|(?:wants|would like) (?:to )?access|is requesting|grant access|stay signed in',
);

export const WAIT = anyOf(
  'please wait|one moment|loading|redirect\\p{L}*|(?:signing|logging) (?:you )?in|bitte warten|patienter|cargando',
);

export const REFUSAL = anyOf(
  'invalid|incorrect\\p{L}*|wrong|failed|denied|unauthori[sz]ed|forbidden|locked|too many|try again|not match|bad credentials',
  'falsch\\p{L}*|ungültig\\p{L}*|fehlgeschlagen|invalide|inv[aá]lid[oa]s?|incorret\\p{L}+|errat\\p{L}|onjuist|невер\\p{L}+|错误|正しくありません',
);

export const ACCOUNT = anyOf(
  'user|account|profile|avatar|gravatar|person|me|konto|profil|benutzer|compte|cuenta|conta|perfil|usu[aá]rio',
  'аккаунт|профиль|アカウント|账户|用户|계정',
);
export const MENU = anyOf(
  'menu|menü|menú|drop down|hamburger|burger|bars|toggler|drawer|more|caret|chevron|▾|▼|⌄|≡|☰|⋮|⋯|меню|菜单|メニュー',
);
export const SETTINGS = anyOf(
  'settings|preferences|cog|gear|einstellungen|paramètres|ajustes|настройки|設定|设置',
);

/** Never pressed in the search for a menu. */
export const ACTS = anyOf(
  'delete|remove|trash|destroy|deactivate|disable|revoke|ban|block|clear|reset|archive|leave|close|cancel|upgrade',
  'add|new|create|invite|follow|save|send|publish|deploy|buy|pay|order|switch|impersonate|shut down|power|restart|reboot|stop|run|export|make',
  'löschen|entfernen|supprimer|eliminar|excluir|elimina|удалить|删除|注销[账帐]|削除',
);
