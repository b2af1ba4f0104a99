/** The little of crypto-js that is used here. The package has no types of its own. */

declare module 'crypto-js/core.js' {
  export interface WordArray {
    words: number[];
    sigBytes: number;
  }
  export interface Cipher {
    decrypt(
      message: { ciphertext: WordArray },
      key: WordArray,
      options: { iv: WordArray; padding: { unpad(): void } },
    ): WordArray;
  }
  const core: { lib: { WordArray: { create(words: number[], sigBytes: number): WordArray } } };
  export default core;
}

declare module 'crypto-js/*' {
  const cipher: import('crypto-js/core.js').Cipher;
  export default cipher;
}
