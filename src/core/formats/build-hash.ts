const MARK = 'HASH';
/** The name of a blob: script. */
const UUID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/gi;
/** webpack, Next.js, Parcel and Rails: main.3f2a1b9c.chunk.js. Also a commit's id as a folder. */
const HEX = /(?<=^|[.~_-])[\da-f]{8,}(?=$|[.~_-])/g;
/** Vite, Rollup and esbuild end a name with eight characters: index-B8kE_LoW.js. Nuxt uses them alone. */
const SHORT = /(?<=^|[.-])[\w-]{8}(?=\.[cm]?js$)/;
/** Turbopack and ASP.NET use a longer run of small letters and digits: site.k3v9x0q2mz.js. */
const LONG = /(?<=^|[.-])[a-z\d]{10,}(?=\.[cm]?js$)/;
/** As in settings, oauth2 or login-v2. */
const SMALL_WORDS = /^[a-z]{2,}(?:[_-][a-z]+)*\d{0,2}$/;

/** As in AuthForm or useToken: words of three letters or more, each with a vowel. */
const isCamelCase = (text: string): boolean =>
  text.split(/(?=[A-Z])/).every((word) => /^[a-z]{3,}$/i.test(word) && /[aeiouy]/i.test(word));

const unlessWords = (text: string): string => (SMALL_WORDS.test(text) || isCamelCase(text) ? text : MARK);

/** A file's or folder's name, with "HASH" for each part that a bundler changes from build to build. */
export function withoutBuildHash(name: string): string {
  const marked = name.replace(UUID, MARK).replace(HEX, MARK);
  if (marked !== name) return marked;
  const short = name.replace(SHORT, unlessWords);
  return short === name ? name.replace(LONG, (run) => (/\d[a-z]+\d/.test(run) ? MARK : run)) : short;
}
